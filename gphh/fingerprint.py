"""Hashes of our own source, which tell one version of the code from another."""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import dataset_gen

_PACKAGE = Path(__file__).parent


@cache
def kernel_hash() -> str:
    """Changes with anything that is compiled into the kernel."""
    sources = sorted((_PACKAGE / "fleet" / "kernel").glob("*.py"))
    sources += [_PACKAGE / "heuristic" / name for name in ("compiler.py", "primitives.py")]
    return _compiled(sources)


@cache
def folder_hash(folder: Path) -> str:
    """Changes with any module directly in a folder."""
    return _compiled(sorted(folder.glob("*.py")))


@cache
def fingerprint() -> str:
    """Changes with any of the code that a worker runs."""
    folders = [Path(dataset_gen.__file__).parent]
    names = ("heuristic", "fleet", "evolve", "jobs", "methods", "problems")
    folders += [_PACKAGE / name for name in names]
    sources = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    return _digest(sources, kernel_hash())


def _compiled(sources: list[Path]) -> str:
    return _digest([*sources, _PACKAGE / "jit.py"], version("numba"))


def _digest(sources: Iterable[Path], salt: str) -> str:
    digest = hashlib.sha256(salt.encode())
    for path in sources:
        digest.update(path.read_text(encoding="utf-8").encode())  # Line endings do not count.
    return digest.hexdigest()[:16]
