"""Files beside scenarios, for what is large and shared by many days: travel times and streets.

Each is named after its content, so days that have the same one refer to one file, and share one
object when they are read.
"""

import re
import zlib
from contextlib import suppress
from dataclasses import fields
from io import BytesIO
from pathlib import Path
from typing import Any, TypeAlias
from weakref import WeakValueDictionary
from zipfile import BadZipFile, ZipFile

import numpy as np
from numpy.typing import NDArray

from dataset_gen.files import MAX_FILE_BYTES, InputError, read_bytes, write_atomic
from dataset_gen.model.limits import shown
from dataset_gen.model.streets import Streets
from dataset_gen.model.travel_times import TravelTimes

Attachment: TypeAlias = TravelTimes | Streets

_NAME = re.compile(r"(travel-times|streets)-[0-9a-f]{16}\.npz")
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, KeyError, TypeError, ValueError, RuntimeError)
_known: WeakValueDictionary[tuple[Path, int, int], Attachment] = WeakValueDictionary()


def name_of(attachment: Attachment) -> str:
    kind = "streets" if isinstance(attachment, Streets) else "travel-times"
    return f"{kind}-{attachment.digest[:16]}.npz"


def write_attachment(attachment: Attachment, folder: Path) -> None:
    """Unless it is there already, and whole."""
    path = folder / name_of(attachment)
    try:
        read_attachment(path.name, folder)
    except InputError:
        arrays: dict[str, Any]
        if isinstance(attachment, Streets):
            arrays = {each.name: getattr(attachment, each.name) for each in fields(Streets)}
        else:
            arrays = {"places": np.array(attachment.places), "times": attachment.compact_times()}
        np.savez(buffer := BytesIO(), **arrays)
        write_atomic(path, buffer.getvalue())
    _known[_state(path)] = attachment


def read_attachment(name: object, folder: Path) -> Attachment:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(f"{shown(name)} is not the name of a file of travel times or streets")
    state = _state(path := folder / name)
    if (known := _known.get(state)) is not None:
        return known
    data = read_bytes(path)
    found: Attachment | None = None
    with suppress(*_DAMAGE, MemoryError):
        arrays = _arrays(data)
        if name.startswith("streets"):
            found = Streets(**arrays)
        else:
            found = TravelTimes(arrays["places"].tolist(), arrays["times"])
    if found is None or name_of(found) != name:
        raise InputError(f"{path}: this file is damaged; restore it, or import the days again")
    _known[state] = found
    return found


def is_missing(name: object, folder: Path) -> bool:
    return isinstance(name, str) and bool(_NAME.fullmatch(name)) and not (folder / name).exists()


def _arrays(data: bytes) -> dict[str, NDArray[Any]]:
    if sum(entry.file_size for entry in ZipFile(BytesIO(data)).infolist()) > MAX_FILE_BYTES:
        raise ValueError("too large")
    return dict(np.load(BytesIO(data), allow_pickle=False))


def _state(path: Path) -> tuple[Path, int, int]:
    try:
        status = path.stat()
    except OSError:
        raise InputError(f"{path} is missing; keep it in the folder of its days") from None
    return path.resolve(), status.st_mtime_ns, status.st_size
