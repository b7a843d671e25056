"""Our own JSON files, each of which names its format and version."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dataset_gen.files import read_text
from gphh._support.errors import InputError, NewerFormatError

_SHORT_CHECKSUM = 20  # Some stored adaptation states keep only so many digits.


def read_stored(path: Path, kind: str, version: int) -> dict[str, Any]:
    """The content of one of our JSON files, once its `format` and `version` are checked."""
    text = read_text(path)
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise InputError(f"{path}: not valid JSON: nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(data, dict) or data.pop("format", None) != f"gphh-{kind}":
        raise InputError(f'{path}: not a {kind} file: it lacks "format": "gphh-{kind}"')
    found = data.pop("version", None)
    if type(found) is not int or found < 1:
        raise InputError(f"{path}: 'version' must be a whole number from 1, not {found!r:.40}")
    if found > version:
        raise NewerFormatError(
            f"{path}: {kind} format {found} is newer than this gphh; upgrade gphh"
        )
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {key!r:.60} is given twice; remove one")
    return members


def stored_text(kind: str, version: int, content: Mapping[str, Any], indent: int | None = 2) -> str:
    """The text of a JSON file that `read_stored` reads."""
    data = {"format": f"gphh-{kind}", "version": version, **content}
    return json.dumps(data, indent=indent, allow_nan=False) + "\n"


def checksummed_text(kind: str, version: int, state: Mapping[str, Any]) -> str:
    """The text of a file that `read_checksummed` reads."""
    # Joined by hand, so that a megabyte of genomes is encoded once and not twice.
    body = json.dumps(state, allow_nan=False)
    head = stored_text(kind, version, {"checksum": checksum(body)}, None)
    return f'{head[:-2]}, "state": {body}}}\n'


def read_checksummed(path: Path, kind: str, version: int) -> Any:
    """The state in a stored file, which must not have changed since it was written."""
    content = read_stored(path, kind, version)
    expected = checksum(json.dumps(content.get("state")))
    if content.get("checksum") not in (expected, expected[:_SHORT_CHECKSUM]):
        raise InputError(f"{path}: its content does not match its checksum")
    return content.get("state")


def checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def file_stamp(path: Path) -> tuple[int, int, int] | None:
    """What changes whenever a file is written or replaced; None if it is gone."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
