"""The default pool, as a user's script meets it."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest

from gphh._support.errors import ClusterError
from gphh.compute import connection
from gphh.compute.pool import Outlook
from tests.compute.tasks import Gate, pool_for, scheduler_and_parent
from tests.processes import environment, family, is_alive, kill, listening_hosts, wait_until

# No `__main__` guard, and a task that the script itself defines.
SCRIPT = """
import os, sys, time
from gphh.compute import Compute, open_pool
from tests.compute.tasks import fingerprint

def triple(number):
    return 3 * number

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
choice = Compute(workers=None if hasattr(os, "sched_setaffinity") else 1)
try:
    with open_pool(
        choice, fingerprint=fingerprint, warm_up=lambda: print("warm"), notify=print
    ) as pool:
        print(pool.slots, list(pool.map(triple, [1, 2])), flush=True)
        list(pool.map(time.sleep, [100]))
except KeyboardInterrupt:
    print("interrupted")
"""

# Even a route look-up is a `connect`. This stops it before the system sees it.
WATCHDOG = """
import sys

def watch(event, arguments):
    if event in ("socket.connect", "socket.bind") and arguments[1][0] not in ("127.0.0.1", "::1"):
        with open({log!r}, "a") as log:
            print(event, arguments[1], file=log)
        raise OSError("off the loopback")

sys.addaudithook(watch)
"""


@contextmanager
def script_at_work(folder):
    (folder / "script.py").write_text(SCRIPT)
    (folder / "sitecustomize.py").write_text(WATCHDOG.format(log=str(folder / "outside")))
    (folder / "temporary").mkdir()
    with subprocess.Popen(
        [sys.executable, folder / "script.py"],
        env=environment(folder, TMPDIR=str(folder / "temporary"), PYTHONDONTWRITEBYTECODE=""),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:
        try:
            assert [script.stdout.readline() for _ in range(2)] == ["warm\n", "1 [3, 6]\n"]
            yield script
        finally:
            kill(script)


@pytest.mark.parametrize(
    ("how", "last_words"), [(signal.SIGINT, "interrupted\n"), (signal.SIGKILL, "")]
)
def test_a_script_stays_on_the_loopback_and_leaves_nothing(tmp_path, how, last_words):
    with script_at_work(tmp_path) as script:
        processes = family(script)
        assert len(processes) >= 3
        assert listening_hosts(processes) == {"127.0.0.1"}
        os.killpg(script.pid, how)
        assert script.stdout.read() == last_words
        wait_until(lambda: not any(map(is_alive, processes)), "the workers to end")
    assert not (tmp_path / "outside").exists()
    assert list((tmp_path / "temporary").iterdir()) == []


def test_no_task_waits_behind_a_long_one(tmp_path):
    gate = Gate(tmp_path)

    def first_is_long(number):
        return gate(number) if number == 0 else (tmp_path / f"done-{number}").touch()

    with pool_for(workers=2) as pool:
        results = pool.map(first_is_long, range(4))
        wait_until(lambda: len(list(tmp_path.glob("done-*"))) == 3)
        gate.open()
        assert list(results) == [0, None, None, None]


def test_the_cluster_has_threads_a_dashboard_and_tls(monkeypatch):
    notes = []
    with pool_for(notes, workers=1, threads=3, dashboard=0) as pool:
        assert (pool.workers, pool.slots) == (1, 3)
        assert pool.host(lambda own, _: own.slots, None, Outlook()) == 3
        page = notes[0].removeprefix("the dashboard is at ")
        assert page.startswith("http://127.0.0.1:")
        assert b"Dask" in build_opener(ProxyHandler({})).open(page, timeout=60).read()
        ((worker, (scheduler, node)),) = pool.on_each_worker(scheduler_and_parent).items()
        assert listening_hosts(family(psutil.Process(node))) == {"127.0.0.1"}
        assert (worker[:6], scheduler[:6]) == ("tls://", "tls://")
        monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.5)
        with (
            pytest.raises(ClusterError, match="cannot be reached"),
            pool_for(scheduler=scheduler.replace("tls", "tcp")),
        ):
            pass


@pytest.mark.parametrize(
    ("hard", "printed"),
    [(4096, "3 workers"), (40, "need 60 open files, and `ulimit -Hn` allows 40")],
)
def test_the_limit_on_open_files_is_raised_or_named(hard, printed):
    script = f"""
import resource
from tests.compute.tasks import pool_for
resource.setrlimit(resource.RLIMIT_NOFILE, (24, {hard}))
with pool_for(workers=3) as pool:
    print(len(pool.on_each_worker(int)), "workers")
"""
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=120)
    assert printed in (done.stdout + done.stderr).splitlines()[-1]
