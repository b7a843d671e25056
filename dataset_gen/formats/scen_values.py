"""How a `.scen` file spells points, windows and special values."""

from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from dataset_gen.files import InputError
from dataset_gen.model import limits
from dataset_gen.model.limits import Place, shown

_T = TypeVar("_T")

BEFORE_START = -1
UNLIMITED = 2**31 - 1  # A capacity is a Java int.
CLASS_PREFIX = "gphh "  # Marks a class that RinSim's own type cannot hold.


def pair(text: object, convert: Callable[[str], _T], place: str, what: str) -> tuple[_T, _T]:
    if isinstance(text, str):
        first, _, second = text.partition(",")
        try:
            return convert(first), convert(second)
        except ValueError:
            pass
    form = '"open,close" in whole ms' if convert is int else '"x,y"'
    raise InputError(f"{place}: the {what} must be written {form}, not {shown(text)}")


def point(text: object, place: str) -> Place:
    x, y = pair(text, float, place, "point")
    return limits.coordinate(x, f"{place}: x"), limits.coordinate(y, f"{place}: y")


def pair_text(first: float, second: float) -> str:
    return f"{_java_text(first)},{_java_text(second)}"


def _java_text(number: float) -> str:
    return f"{Decimal(repr(number)):E}" if 0 < abs(number) < 1e-3 else repr(number)
