"""Checked settings and stored files, with errors that a user can act on."""

import difflib
import json
import logging
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import pydantic

from dataset_gen.files import decode, log_guess, read_bytes, read_text
from gphh.errors import InputError, NewerFormatError
from gphh.typography import MAX_TYPED_BYTES, mended_toml, toml_cure, without_comments

# The TOML parser needs memory in the square of a dotted key's length, so find long ones first.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?:^|[{{,\[])(?:[ \t]*+{_KEY_PART}[ \t]*+\.){{100}}", re.MULTILINE)
_DECIMAL_COMMAS = re.compile(r"\[\s*+(-?\d++,\d++,\s++)++-?\d++,\d++\s*+\]")


class Model(pydantic.BaseModel):
    """A frozen group of settings. Unknown names and values of the wrong type are refused."""

    model_config = pydantic.ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False
    )


M = TypeVar("M", bound=Model)


def validate(model: type[M], data: object, source: object) -> M:
    """Build `model` from plain data, or raise an error that names `source` and the key."""
    try:
        return model.model_validate(data)
    except pydantic.ValidationError as error:
        # A misspelt key also makes its right spelling go missing, so it comes first.
        problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    place = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        known = _names(model, problem["loc"][:-1])
        guess = difflib.get_close_matches(str(problem["loc"][-1]).lower()[:100], known, n=1)
        cure = f"did you mean '{guess[0]}'?" if guess else f"the known ones are {', '.join(known)}"
        raise InputError(f"{source}: unknown key {place!r}; {cure}")
    if problem["type"] == "missing":
        raise InputError(f"{source}: the key {place!r} is missing")
    if problem["type"] == "too_short" and not problem["input"]:
        cause = "must not be empty"
    elif problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    else:
        wanted = "should be a table" if problem["type"] == "model_type" else problem["msg"]
        cause = f"{wanted.removeprefix('Input ')}, not {problem['input']!r:.60}"
    raise InputError(f"{source}: {place}: {cause}" if place else f"{source}: {cause}")


def read_toml(path: Path) -> dict[str, Any]:
    """A file of settings, in which a word processor's spaces, minus and quotes do no harm."""
    written, guessed = decode(read_bytes(path, MAX_TYPED_BYTES), path)
    text = mended_toml(written)
    if deep := _DEEP_KEY.search(text):
        line = _line_of(deep)
        raise InputError(f"{path}, line {line}: nested too deeply; a key has at most 100 parts")
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_cure(error, text)}") from None
    values = without_comments(text)
    if guessed and not values.isascii():
        log_guess(path)
    if pairs := _DECIMAL_COMMAS.search(values):
        logging.getLogger("gphh").warning(
            "%s, line %d: each comma in this list separates two numbers; decimals take a point.",
            path,
            _line_of(pairs),
        )
    return data


def _line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def _cure(error: ValueError, text: str) -> str:
    place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
    cure = toml_cure(text.split("\n")[int(place[1]) - 1 if place else -1])
    return f"; {cure}" if cure else ""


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


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, table by table."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_tables else value
    return result


def _names(model: type[pydantic.BaseModel], place: tuple[int | str, ...]) -> list[str]:
    """The keys that are allowed in the table at `place`."""
    kind: Any = model
    for key in place:
        if isinstance(key, str) and key in getattr(kind, "model_fields", {}):
            kind = kind.model_fields[key].annotation
            while getattr(kind, "__args__", None):  # Look inside lists and optional tables.
                kind = kind.__args__[0]
    return [field.alias or name for name, field in getattr(kind, "model_fields", {}).items()]
