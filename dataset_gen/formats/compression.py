"""Logs as they are downloaded: in gzip, bzip2, xz, or alone in a zip archive."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from io import BytesIO
from typing import Any
from zipfile import BadZipFile, ZipFile

from dataset_gen.files import MAX_FILE_BYTES, InputError

_OPENERS: dict[re.Pattern[bytes], Callable[[BytesIO], Any]] = {
    re.compile(b"\x1f\x8b"): gzip.open,
    re.compile(b"BZh[1-9]1AY&SY"): bz2.open,
    re.compile(b"\xfd7zXZ\0"): lzma.open,
}
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, BadZipFile)
_TABLES = (".csv", ".tsv", ".txt")
_CHUNK_BYTES = 1 << 22


def unpacked(data: bytes, source: object) -> bytes:
    """What a compressed file holds. Any other file, such as a workbook, stays as it is."""
    opener = next((each for mark, each in _OPENERS.items() if mark.match(data)), None)
    member = None if opener else _only_table(data, source)
    if opener is None and member is None:
        return data
    content = BytesIO()
    try:
        with opener(BytesIO(data)) if opener else ZipFile(BytesIO(data)).open(member or "") as file:
            while content.tell() <= MAX_FILE_BYTES and (chunk := file.read(_CHUNK_BYTES)):
                content.write(chunk)
    except _DAMAGE:
        raise InputError(f"{source}: a damaged compressed file; fetch it again") from None
    if content.tell() > MAX_FILE_BYTES:
        raise InputError(f"{source}: unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:g} MB")
    return content.getvalue()


def _only_table(data: bytes, source: object) -> str | None:
    try:
        names = ZipFile(BytesIO(data)).namelist() if data.startswith(b"PK") else []
    except _DAMAGE:
        return None
    if any(name.endswith(".xml") for name in names):
        return None
    tables = [n for n in names if n.lower().endswith(_TABLES) and not n.startswith("__MACOSX")]
    if len(tables) > 1:
        raise InputError(f"{source}: this archive holds {len(tables)} tables; unpack it")
    return tables[0] if tables else None
