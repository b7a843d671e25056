import socket
import ssl
import stat

import pytest

from gphh._support.errors import ClusterError, InputError
from gphh.compute import connection, write_certificates
from gphh.compute.tls import Credentials
from tests.compute.tasks import pool_for, square
from tests.processes import DaskProcesses


@pytest.fixture
def keys(tmp_path):
    write_certificates(tmp_path / "keys")
    return tmp_path / "keys"


def greeting(port, keys, *, show_certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.load_verify_locations(keys / "ca.pem")
    if show_certificate:
        context.load_cert_chain(keys / "cert.pem", keys / "key.pem")
    try:
        with context.wrap_socket(socket.create_connection(("127.0.0.1", port), 60)) as stream:
            return stream.recv(1)
    except (ssl.SSLError, ConnectionError):
        return b""


def test_only_holders_of_the_certificate_get_in(tmp_path, keys, monkeypatch):
    write_certificates(tmp_path / "other")
    with DaskProcesses(tmp_path, tls=keys) as cluster:
        cluster.add_worker()
        with pool_for(scheduler=cluster.address, tls=keys) as pool:
            assert list(pool.map(square, [2, 3])) == [4, 9]

        port = int(cluster.address.rpartition(":")[2])
        assert len(greeting(port, keys, show_certificate=True)) == 1
        assert greeting(port, keys, show_certificate=False) == b""

        monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.5)
        for tls, cure in [(None, "does not expect TLS"), (tmp_path / "other", "same certificates")]:
            with (
                pytest.raises(ClusterError, match=f"cannot be reached.*{cure}"),
                pool_for(scheduler=f"127.0.0.1:{port}", tls=tls),
            ):
                pass


def test_certificates_are_private_and_never_overwritten(keys):
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in [keys, *keys.iterdir()]}
    assert modes == {"keys": 0o700, "ca.pem": 0o600, "cert.pem": 0o600, "key.pem": 0o600}
    before = Credentials.read(keys)
    with pytest.raises(InputError, match="exists already"):
        write_certificates(keys)
    assert Credentials.read(keys) == before
    assert "PRIVATE" not in repr(before)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda keys: (keys / "cert.pem").unlink(), "cert.pem: no such file"),
        (lambda keys: (keys / "key.pem").chmod(0o644), "other users can read"),
        (lambda keys: (keys / "ca.pem").write_text("x"), "ca.pem: not a certificate"),
        (lambda keys: (keys / "key.pem").write_text(Credentials.generate().key), "and its"),
    ],
)
def test_a_damaged_folder_is_explained(keys, damage, message):
    damage(keys)
    with pytest.raises(InputError, match=message):
        Credentials.read(keys)
