"""Stepping through lines of numbers, with errors that name the line and the field."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dataset_gen.files import InputError
from dataset_gen.model import limits
from dataset_gen.model.limits import MAX_COORDINATE, MAX_TIME, MINUTE, shown

_FILLED_LINE = re.compile(r"\S[^\n]*")
# Stricter than `float`, which also takes "nan", "1_0" and the digits of other scripts.
_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_UNITS = {"seconds": 1000, "minutes": MINUTE}


class Line(NamedTuple):
    """A line that is not blank. The first of a file has the number 1."""

    number: int
    text: str


class Row:
    """A line's fields by name."""

    def __init__(self, line: Line, names: Sequence[str], separator: str | None = None) -> None:
        self.line = line.number
        fields = [field.strip() for field in line.text.split(separator, len(names))]
        if len(fields) != len(names):
            found = "more" if len(fields) > len(names) else len(fields)
            raise self.fault(f"expected {len(names)} fields ({', '.join(names)}), found {found}")
        self.texts = dict(zip(names, fields, strict=True))

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def number(self, name: str, low: float, high: float, unit: str = "") -> float:
        value = self._value(name)
        if isinstance(value, float) and low <= value <= high:  # Several times faster than below.
            return value
        return limits.number(value, f"line {self.line}: {name}", low, high, unit)

    def whole(self, name: str, low: int, high: int) -> int:
        return limits.whole(self._value(name), f"line {self.line}: {name}", low, high)

    def coordinate(self, name: str) -> float:
        return self.number(name, -MAX_COORDINATE, MAX_COORDINATE, "km")

    def time(self, name: str, unit: str = "minutes") -> int:
        """In whole ms."""
        return round(self.number(name, 0, MAX_TIME / _UNITS[unit], unit) * _UNITS[unit])

    def window(self, first: str, last: str, unit: str = "minutes") -> tuple[int, int]:
        opens, closes = self.time(first, unit), self.time(last, unit)
        if closes < opens:
            early, late = shown(self._value(last)), shown(self._value(first))
            raise self.fault(f"{last} ({early}) is before {first} ({late})")
        return opens, closes

    def _value(self, name: str) -> float | str:
        text = self.texts[name]
        return float(text) if is_number(text) else text


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def filled_lines(text: str) -> Iterator[Line]:
    """The lines one by one, so that a refusal need not wait for the rest of a long file."""
    number, position = 1, 0
    for match in _FILLED_LINE.finditer(text):
        number += text.count("\n", position, match.start())
        position = match.end()
        yield Line(number, match[0].rstrip())


def at_most(lines: Iterator[Line], most: int, what: str) -> Iterator[Line]:
    for count, line in enumerate(lines):
        if count == most:
            raise InputError(f"line {line.number}: a scenario has at most {most:,} {what}")
        yield line


def next_line(lines: Iterator[Line], expected: str) -> Line:
    line = next(lines, None)
    if line is None:
        raise InputError(f"the file ends before {expected}; it may have been cut short")
    return line
