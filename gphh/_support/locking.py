"""Keep two processes out of one output folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from gphh._support.errors import InputError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and hold it. The system frees it if the process is killed."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: a file is in the way; name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{folder}: another gphh process is using it; stop that one first"
        ) from None
    try:
        yield
    finally:
        lock.release()


def is_vacant(folder: Path) -> bool:
    """Whether nothing is there but what a process that was killed as it began may have left."""
    if not folder.is_dir():
        return not folder.exists()
    return all(path.name == ".lock" or path.match(".*.tmp") for path in folder.iterdir())
