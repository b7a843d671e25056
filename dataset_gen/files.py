"""Reading users' text files and writing files atomically."""

import codecs
import logging
import os
import re
import secrets
from pathlib import Path
from typing import NamedTuple

MAX_FILE_BYTES = 400_000_000

_CHUNK_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF32_LE, "UTF-32"),  # Before UTF-16, whose mark is a prefix of this one.
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
# As Windows does, let the five bytes that the code page leaves out stand for themselves.
_WINDOWS_1252 = "".join(bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(256))
_BINARY = re.compile("[\0-\x08\x0e-\x19]")


class InputError(ValueError):
    """Bad input. The message names the place, the cause and, where there is one, the cure."""


class Decoded(NamedTuple):
    """A file's text. If the code page was `guessed`, only its ASCII characters are certain."""

    text: str
    guessed: bool


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a file, as `decode` gives it. A guess at the code page is logged."""
    text, guessed = decode(read_bytes(path), path, encoding)
    if guessed:
        log_guess(path)
    return text


def log_guess(path: Path) -> None:
    logging.getLogger("gphh").warning(
        "%s is not UTF-8, and was read as Windows-1252; if names look wrong, save it as UTF-8.",
        path,
    )


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file, pipe or device, which is refused if it is over `limit` bytes."""
    chunks: list[bytes] = []
    try:
        with path.open("rb") as file:
            stated, read = os.fstat(file.fileno()).st_size, 0  # A pipe states no size.
            while max(stated, read) <= limit and (chunk := file.read(_CHUNK_BYTES)):
                chunks.append(chunk)
                read += len(chunk)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if max(stated, read) > limit:
        raise InputError(f"{path}: larger than the limit of {limit / 1e6:g} MB for such a file")
    return b"".join(chunks)


def decode(data: bytes, source: object, encoding: str | None = None) -> Decoded:
    """Bytes as text whose lines end in a line feed.

    A byte-order mark settles the encoding, and else `encoding` does. Without either, the text is
    UTF-16 or UTF-32 if its zero bytes show that, UTF-8 if it can be, and else Windows-1252.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data)
    guessed = False
    try:
        text = data.decode(known or "UTF-8")
    except UnicodeDecodeError as error:
        if known:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{source}, line {line}: not {known} text; save the file as UTF-8"
            ) from None
        text, guessed = codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0], True
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {known!r:.40}; name one such as cp1250") from None
    if "\0" in text or (guessed and _BINARY.search(text)):
        raise InputError(f"{source}: not a text file; save it as UTF-8 text")
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z.
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guessed)


def _wide_encoding(data: bytes) -> str | None:
    """The encoding in which mostly Latin text has its zero bytes where `data` has them."""
    head = data[:4096]
    for width, name in ((4, "UTF-32"), (2, "UTF-16")):
        zeros = [head[n::width].count(0) * 2 * width > len(head) for n in range(width)]
        if zeros == [False] + [True] * (width - 1):
            return f"{name}-LE"
        if zeros == [True] * (width - 1) + [False]:
            return f"{name}-BE"
    return None


def write_atomic(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a crash or a full disk leaves the old one whole."""
    data = content.encode() if isinstance(content, str) else content
    if path.exists() and not path.is_file():  # A device or pipe must be written, not replaced.
        path.write_bytes(data)
        return
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
