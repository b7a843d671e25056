"""Checked settings and stored files, with errors that a user can act on."""

import difflib
import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import pydantic

from dataset_gen.files import read_text
from gphh.errors import InputError, NewerFormatError

# The TOML parser needs memory in the square of a dotted key's length, so find long ones first.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_DEEP_KEY = re.compile(rf"(?:^|[{{,\[])(?:[ \t]*+{_KEY_PART}[ \t]*+\.){{100}}", re.MULTILINE)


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
        problem = error.errors()[0]
    place = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        known = _names(model, problem["loc"][:-1])
        guess = difflib.get_close_matches(str(problem["loc"][-1]), known, n=1)
        cure = f"did you mean '{guess[0]}'?" if guess else f"the known ones are {', '.join(known)}"
        raise InputError(f"{source}: unknown key {place!r}; {cure}")
    if problem["type"] == "missing":
        raise InputError(f"{source}: the key {place!r} is missing")
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    else:
        wanted = "should be a table" if problem["type"] == "model_type" else problem["msg"]
        cause = f"{wanted.removeprefix('Input ')}, not {problem['input']!r:.60}"
    raise InputError(f"{source}: {place}: {cause}" if place else f"{source}: {cause}")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        raise InputError(f"{path}, line {line}: nested too deeply; a key has at most 100 parts")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def read_stored(path: Path, kind: str, version: int) -> dict[str, Any]:
    """The content of one of our JSON files, once its `format` and `version` are checked."""
    text = read_text(path)
    try:
        data = json.loads(text)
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
