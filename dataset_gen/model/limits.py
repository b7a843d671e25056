"""The bounds on a scenario's numbers, and the checks that enforce them.

The bounds keep every time exact in a float64. One vehicle that serves all 50,000 stops, each across
the whole plane at the least speed and with the longest service, ends before 6.7e15 ms < 2**53.
"""

import math
import reprlib
from numbers import Integral, Real
from typing import Any

from dataset_gen.files import InputError

MINUTE = 60_000
HOUR = 60 * MINUTE

MAX_ORDERS = 25_000
MAX_VEHICLES = 10_000
MAX_COORDINATE = 10_000.0
MIN_SPEED = 1.0
MAX_SPEED = 10_000.0
MAX_TIME = 365 * 24 * HOUR
NEVER = MAX_TIME  # When an open window closes.
MAX_LOAD = 1e12
MAX_LABEL = 200  # Characters.
MAX_PLACES = 5_400  # In a matrix of travel times,
MAX_DRIVE = 7 * 24 * HOUR  # and its longest time.

Place = tuple[float, float]


def shown(value: object) -> str:
    """A value as a message quotes it: short, however long or deep it is."""
    try:
        return reprlib.repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a huge number"


def whole(value: object, what: str, low: int, high: int, unit: str = "") -> int:
    """The value as a plain int. A float is accepted if that loses nothing."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    bounds = f"from {low:,} to {high:,} {unit}".rstrip()
    raise InputError(f"{what} must be a whole number {bounds}, not {shown(value)}")


def number(value: object, what: str, low: float, high: float, unit: str = "") -> float:
    """The value as a plain float. NaN lies within no bounds."""
    if isinstance(value, Integral):  # Kept whole, as float() may overflow.
        exact: float | None = None if isinstance(value, bool) else int(value)
    else:
        exact = float(value) if isinstance(value, Real) else None
    if exact is not None and low <= exact <= high:
        return float(exact)
    bounds = f"from {low:,g} to {high:,g} {unit}".rstrip()
    raise InputError(f"{what} must be a number {bounds}, not {shown(value)}")


def time(value: object, what: str) -> int:
    """An instant or a duration, in ms."""
    return whole(value, what, 0, MAX_TIME, "ms")


def coordinate(value: object, what: str) -> float:
    """An x or a y, in km."""
    return number(value, what, -MAX_COORDINATE, MAX_COORDINATE, "km")


def place(value: object, what: str) -> Place:
    """An x and a y, in km."""
    x, y = pair(value, what, "x and y")
    return coordinate(x, f"{what}'s x"), coordinate(y, f"{what}'s y")


def pair(value: Any, what: str, parts: str) -> tuple[object, object]:
    try:
        first, second = value
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a pair, {parts}, not {shown(value)}") from None
    return first, second


def speed(value: object, what: str) -> float:
    return number(value, what, MIN_SPEED, MAX_SPEED, "km/h")


def load(value: object, what: str) -> float:
    return number(value, what, 0, MAX_LOAD)


def capacity(value: object, what: str) -> float:
    """A load, or infinity for no limit."""
    return math.inf if isinstance(value, float) and value == math.inf else load(value, what)


def label(value: object, what: str) -> str:
    if not isinstance(value, str) or len(value) > MAX_LABEL:
        raise InputError(f"{what} must be a text of at most {MAX_LABEL} characters: {shown(value)}")
    return value
