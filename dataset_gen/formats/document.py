"""Parsing JSON and stepping through it, with errors that name the place."""

import json
import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.model import limits
from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import MAX_DRIVE, MAX_ORDERS, MAX_PLACES, MAX_VEHICLES, Place, shown

# Values are checked where they are used, mostly by `Scenario`.
Members = dict[str, Any]

# Far more than the largest scenario has. Parsed, a file of nothing else would fill the memory.
MAX_CONTAINERS = 1_000_000
MAX_VALUES = 30_000_000

_DEEP = 100
_LONGEST = MAX_DRIVE // 1000
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]|[0-9]{600,}')


class _Ambiguous(dict[str, Any]):
    """An object that repeats a key. It is refused on use, when its place is known."""

    repeated: str


def parse(text: str) -> object:
    """The value of a JSON text."""
    if not text.strip():
        raise InputError("the file is empty")
    if text.count("{") + text.count("[") > MAX_CONTAINERS or text.count(",") > MAX_VALUES:
        raise InputError(
            f"the file holds far too much; a scenario has at most {MAX_ORDERS:,} orders, "
            f"{MAX_VEHICLES:,} vehicles and a matrix of {MAX_PLACES:,} places"
        )
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({cause})"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(_excess(text)) from None


def members(value: object, place: str, *required: str) -> Members:
    """The value as an object that has at least the required keys."""
    if type(value) is not dict:
        if isinstance(value, _Ambiguous):
            raise InputError(f"{place} has the key {shown(value.repeated)} twice; remove one")
        raise InputError(f"{place} must be an object, not {shown(value)}")
    for key in required:
        if key not in value:
            raise InputError(f"{place} lacks the key {key!r}")
    return value


def exact_members(
    value: object, place: str, required: Collection[str], optional: Collection[str] = ()
) -> Members:
    """The value as an object that has the required keys, and beyond them only optional ones."""
    for key in members(value, place):
        if key not in required and key not in optional:
            known = ", ".join([*required, *optional])
            raise InputError(f"{place} has the unknown key {shown(key)}; the keys are {known}")
    return members(value, place, *required)


def items(value: object, place: str, length: int | None = None) -> list[Any]:
    """The value as a list, of the given length if there is one."""
    if not isinstance(value, list):
        raise InputError(f"{place} must be a list, not {shown(value)}")
    if length is not None and len(value) != length:
        raise InputError(f"{place} must have {length} items, not {len(value)}")
    return value


def degrees(value: object, place: str) -> Place:
    """A list of longitude and latitude, as routing engines write it, with the latitude first."""
    longitude, latitude = items(value, place, 2)
    return (
        limits.number(latitude, f"the latitude, second in {place},", -90, 90),
        limits.number(longitude, f"the longitude, first in {place},", -180, 180),
    )


def seconds_matrix(value: object, place: str) -> Floats:
    """A square list of lists of seconds, in whole ms, with infinity for `null`."""
    rows = items(value, place)
    if not 1 <= len(rows) <= MAX_PLACES:
        raise InputError(f"{place} must have 1 to {MAX_PLACES:,} rows, not {len(rows):,}")
    for index, row in enumerate(rows):
        for column, each in enumerate(items(row, f"{place}[{index}]", len(rows))):
            if each is not None and not (type(each) in (int, float) and 0 <= each <= _LONGEST):
                limits.number(each, f"{place}[{index}][{column}]", 0, _LONGEST, "seconds")
    times = np.nan_to_num(np.array(rows, np.float64) * 1000, nan=np.inf, posinf=np.inf).round()
    np.fill_diagonal(times, 0)
    return times


def _object(pairs: list[tuple[str, Any]]) -> Members:
    result = dict(pairs)
    if len(result) < len(pairs):
        result = _Ambiguous(result)
        result.repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return result


def _excess(text: str) -> str:
    """Locate what exceeded the JSON parser's limits, for which it gives no position."""
    depth = 0
    for token in _TOKEN.finditer(text):
        first = token[0][0]
        depth += (first in "[{") - (first in "]}")
        if depth > _DEEP or first.isdigit():
            line = text.count("\n", 0, token.start()) + 1
            cause = "a number has too many digits" if first.isdigit() else "nested too deeply"
            return f"line {line}: {cause}"
    return "nested too deeply"
