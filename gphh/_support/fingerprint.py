"""Hashes of our own source, which tell one version of the code from another."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import dataset_gen

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from gphh\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


@cache
def fingerprint() -> str:
    """Changes with any module of the two packages."""
    folders = (Path(dataset_gen.__file__).parent, _PACKAGE)
    return _digest(path for folder in folders for path in sorted(folder.rglob("*.py")))


@cache
def folder_hash(folder: Path) -> str:
    """Changes with any module directly in a folder, or of gphh that those import in any way."""
    found, pending = set(), list(folder.glob("*.py"))
    while pending:
        if (path := pending.pop()) not in found and path.is_file():
            found.add(path)
            for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
                place = _PACKAGE.joinpath(*module.split("."))
                pending.append(place.with_suffix(".py"))
                if place.is_dir():
                    pending += (place / f"{name}.py" for name in re.findall(r"\w+", names))
    return _digest(sorted(found))


def _digest(sources: Iterable[Path]) -> str:
    digest = hashlib.sha256(version("numba").encode())
    for path in sources:
        digest.update(path.read_text(encoding="utf-8").encode())  # Line endings do not count.
    return digest.hexdigest()[:16]
