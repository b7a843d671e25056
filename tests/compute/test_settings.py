import subprocess
import sys
from concurrent.futures import CancelledError
from pathlib import Path

import pytest

from gphh._support.errors import InputError
from gphh.compute import Compute
from gphh.compute.addresses import scheduler_address
from tests.compute.tasks import pool_for, square
from tests.processes import environment


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"workers": 0}, "workers must be a whole number, at least 1, not 0"),
        ({"workers": True}, "workers must be"),
        ({"workers": "2"}, "workers must be"),
        ({"wait": -1}, "wait must be"),
        ({"wait": float("nan")}, "wait must be"),
        ({"cluster": ""}, "cluster must be"),
        ({"client": "tcp://127.0.0.1:1"}, "client must be a blocking Dask Client"),
        ({"workers": 2, "cluster": "slurm"}, "workers and cluster each say where"),
        ({"tls": "keys"}, "tls applies only"),
        ({"insecure": True}, "insecure applies only"),
        ({"cluster": "slurm", "tls": "keys", "insecure": True}, "contradict"),
        ({"scheduler": "head"}, "not an address"),
        ({"scheduler": "head:port"}, "not an address"),
        ({"scheduler": "ws://localhost:1"}, "not an address"),
        ({"scheduler": "tcp://localhost@head.invalid:1"}, "not an address"),
        ({"scheduler": "tls://localhost:1"}, "needs certificates"),
        ({"scheduler": "tcp://localhost:1", "tls": "keys"}, "write tls://"),
        ({"scheduler": "tcp://head.invalid:1"}, "without TLS"),
        ({"scheduler": "127.0.0.1.invalid:1"}, "without TLS"),
    ],
)
def test_bad_choices_are_refused_on_construction(choices, message):
    with pytest.raises(InputError, match=message):
        Compute(**choices)


@pytest.mark.parametrize(
    ("text", "tls", "insecure", "address"),
    [
        ("localhost:8786", False, False, "tcp://localhost:8786"),
        ("tcp://[::1]:8786", False, False, "tcp://[::1]:8786"),
        ("head.invalid:8786", True, False, "tls://head.invalid:8786"),
        ("head.invalid:8786", False, True, "tcp://head.invalid:8786"),
    ],
)
def test_addresses_get_their_full_form(text, tls, insecure, address):
    assert scheduler_address(text, tls=tls, insecure=insecure) == address


def test_a_tls_folder_may_be_text():
    assert Compute(cluster="slurm", tls="keys").tls == Path("keys")


def test_the_inline_pool_never_imports_dask():
    script = """if True:
        import sys
        from tests.compute.tasks import pool_for, square
        with pool_for(inline=True) as pool:
            print(list(pool.map(square, [2, 3])), {"dask", "distributed"} & set(sys.modules))
    """
    output = subprocess.check_output([sys.executable, "-c", script], env=environment(), text=True)
    assert output == "[4, 9] set()\n"


def test_the_inline_pool_reports_and_cancels_like_any_other():
    with pool_for(inline=True) as pool:
        assert pool.slots == 1
        assert pool.on_each_worker(int) == {"inline": 0}
        assert isinstance(pool.on_each_worker(square)["inline"], TypeError)
        results = pool.map(square, [2, 3])
        assert next(results) == 4
        pool.cancel()
        with pytest.raises(CancelledError):
            next(results)
