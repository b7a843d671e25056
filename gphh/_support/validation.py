"""Checked settings, with errors that a user can act on."""

import difflib
from collections.abc import Mapping
from typing import Any, TypeVar

import pydantic

from gphh._support.errors import InputError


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
