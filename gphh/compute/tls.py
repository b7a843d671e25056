"""Certificates: every party of a cluster shows one, signed by an authority made for it alone."""

import os
import ssl
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path, PurePath
from typing import Any, Self

from dataset_gen.files import read_text
from gphh._support.errors import InputError

FILES = ("ca.pem", "cert.pem", "key.pem")
VALID_DAYS = 730


@dataclass(frozen=True)
class Credentials:
    """The authority's certificate, our certificate and our key, each as PEM text."""

    ca: str
    cert: str
    key: str = field(repr=False)

    @classmethod
    def read(cls, folder: Path) -> Self:
        """The checked contents of a TLS folder."""
        cure = "make a new folder with `gphh cluster certificates`"
        ca, cert, key = paths = [folder / name for name in FILES]
        for path in paths:
            if not os.path.isfile(path):  # noqa: PTH113 (Path's raises in a folder closed to us.)
                raise InputError(f"{path}: no such file; {cure}")
        texts = [read_text(path) for path in paths]
        if os.name == "posix" and key.stat().st_mode & 0o077:
            raise InputError(f"{key}: other users can read this key; run `chmod 600` on it")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        try:
            context.load_verify_locations(ca)
        except ssl.SSLError:
            raise InputError(f"{ca}: not a certificate in PEM form; {cure}") from None
        try:
            context.load_cert_chain(cert, key, password="")  # Without one, OpenSSL would prompt.
        except ssl.SSLError:
            raise InputError(
                f"{folder}: cert.pem and key.pem are not a certificate and its unencrypted key; "
                f"{cure}"
            ) from None
        return cls(*texts)

    @classmethod
    def generate(cls) -> Self:
        """New credentials. The authority's key is thrown away, so it can sign nothing else."""
        from cryptography import x509
        from cryptography.hazmat.primitives import hashes, serialization
        from cryptography.hazmat.primitives.asymmetric import ec

        pem, now = serialization.Encoding.PEM, datetime.now(UTC)
        ca_key, key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))

        def certificate(subject: str, owner: ec.EllipticCurvePrivateKey) -> str:
            builder = x509.CertificateBuilder(
                issuer_name=x509.Name.from_rfc4514_string("CN=gphh authority"),
                subject_name=x509.Name.from_rfc4514_string(f"CN={subject}"),
                public_key=owner.public_key(),
                serial_number=x509.random_serial_number(),
                not_valid_before=now - timedelta(days=1),  # Nodes' clocks may be behind.
                not_valid_after=now + timedelta(days=VALID_DAYS),
            ).add_extension(x509.BasicConstraints(owner is ca_key, None), critical=True)
            return builder.sign(ca_key, hashes.SHA256()).public_bytes(pem).decode()

        secret = key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        return cls(certificate("gphh authority", ca_key), certificate("gphh", key), secret.decode())

    def files(self) -> dict[str, str]:
        """The contents of a TLS folder by file name."""
        return dict(zip(FILES, (self.ca, self.cert, self.key), strict=True))

    def write(self, folder: Path) -> None:
        """Write a TLS folder that only its owner can read, overwriting nothing."""
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            for name in FILES:
                if os.path.lexists(folder / name):
                    raise InputError(f"{folder / name}: exists already; choose a new folder")
            for name, text in self.files().items():
                # Private from its first byte, which a later chmod could not promise.
                descriptor = os.open(folder / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
                with os.fdopen(descriptor, "w") as file:
                    file.write(text)
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def write_certificates(folder: Path | str) -> None:
    """Write `ca.pem`, `cert.pem` and `key.pem` for a scheduler, its workers and its clients."""
    Credentials.generate().write(Path(folder))


def tls_options(folder: PurePath) -> list[str]:
    """The options that make `dask scheduler` or `dask worker` use a TLS folder."""
    options = zip(("--tls-ca-file", "--tls-cert", "--tls-key"), FILES, strict=True)
    return [word for option, name in options for word in (option, str(folder / name))]


def dask_security(ca: str, cert: str, key: str) -> Any:
    """Dask's `Security` for all three roles, from PEM texts or from paths."""
    from distributed import Security

    roles = ("client", "scheduler", "worker")
    return Security(
        require_encryption=True,
        tls_ca_file=ca,
        **{f"tls_{role}_cert": cert for role in roles},
        **{f"tls_{role}_key": key for role in roles},
    )
