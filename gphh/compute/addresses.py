"""Schedulers' addresses: their form, and whether they stay on this machine."""

import ipaddress
from urllib.parse import urlsplit

from gphh._support.errors import InputError

LOOPBACK = "127.0.0.1"


def is_loopback(host: str) -> bool:
    """Judged from the text alone: what a name resolves to is not ours to trust."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def join_address(host: str, port: int, *, tls: bool) -> str:
    """An address in Dask's form."""
    return f"{'tls' if tls else 'tcp'}://{f'[{host}]' if ':' in host else host}:{port}"


def scheduler_address(text: str, *, tls: bool, insecure: bool) -> str:
    """The full form of a user's address, if it is safe to connect to."""
    try:
        parts = urlsplit(text if "://" in text else f"{'tls' if tls else 'tcp'}://{text}")
        host, port = parts.hostname, parts.port
        extra = parts.path.strip("/") or parts.query or parts.fragment or parts.username
        if parts.scheme not in ("tcp", "tls") or not host or not port or extra or " " in host:
            raise ValueError
    except ValueError:
        raise InputError(
            f"scheduler {text!r}: not an address; write tls://HOST:PORT or tcp://HOST:PORT"
        ) from None
    if parts.scheme == "tls" and not tls:
        raise InputError(f"scheduler {text}: TLS needs certificates; name their folder with --tls")
    if parts.scheme == "tcp" and tls:
        raise InputError(f"scheduler {text}: tcp:// uses no certificates; write tls://")
    if not (tls or insecure or is_loopback(host)):
        raise InputError(
            f"scheduler {text}: whoever reaches a scheduler without TLS can run code on it; "
            "use tls:// with --tls (see `gphh cluster certificates`), "
            "or pass --insecure on a network that you trust"
        )
    return join_address(host, port, tls=tls)
