"""The clock times and dates that one cell may hold."""

import calendar
import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from dataset_gen.formats.tables.rows import Cell
from dataset_gen.model.limits import HOUR, MINUTE

DAY = 24 * HOUR

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    spelling: number
    for number, name in enumerate(_MONTHS.split(), start=1)
    for spelling in (name, name[:3], name[:4])
}
_CLOCK = (
    r"(?P<hours>\d{1,4})(?:[:h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    r"|(?= ?[ap]))(?: ?(?P<half>[ap])\.? ?m\.?)?"
)
_ZONE = r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<ahead>[01]?\d)(?::?(?P<more>[0-5]\d))?)?"
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>"
    r"\d{1,4}(?:[-/]\d\d?[-/]|\. ?\d\d?\. ?)\d{1,4}"
    r"|\d\d?\.?[- ][a-z]{3,9}\.?[- ]\d{2,4}|[a-z]{3,9}\.? \d\d?,? \d{4})"
)
_CLOCK_TIME = re.compile(_CLOCK, re.ASCII)
_DATED = re.compile(rf"{_DATE}(?:(?:t|,? | at ){_CLOCK} ?{_ZONE})?", re.ASCII)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)", re.ASCII)
_LONGEST_TEXT = 80
_EXCEL_DAY_0 = datetime(1899, 12, 31)
_YEARS = range(1901, 3000)


class Moment(NamedTuple):
    """A time as it is written.

    Attributes:
        date: Its text, in which the order of day and month may yet be open; "" for a clock time.
        clock: In ms from midnight, perhaps beyond 24 hours; None for a date alone.
        offset: How far it is ahead of UTC, in ms, if it says so.
    """

    date: str
    clock: int | None
    offset: int | None = None


def parse_moment(cell: Cell) -> Moment | None:
    """None if the cell holds neither a clock time nor a date."""
    if isinstance(cell, str):
        return _parse_text(cell) if len(cell) <= _LONGEST_TEXT else None
    if isinstance(cell, time):
        cell = datetime.combine(_EXCEL_DAY_0, cell.replace(tzinfo=None))
    if isinstance(cell, datetime):
        if cell.year in _YEARS:
            return Moment(cell.date().isoformat(), _ms(cell - datetime.combine(cell, time())))
        cell = cell - _EXCEL_DAY_0  # A spreadsheet holds 25:00 as 01:00 on 1 January 1900.
    if isinstance(cell, timedelta) and timedelta(0) <= cell < timedelta(days=365):
        return Moment("", _ms(cell))
    return None


def _ms(span: timedelta) -> int:
    return round(span / timedelta(milliseconds=1))


def _parse_text(text: str) -> Moment | None:
    text = " ".join(text.removeprefix("'").lower().replace("−", "-").split())
    if parts := _CLOCK_TIME.fullmatch(text):
        clock = _clock(parts)
        return None if clock is None else Moment("", clock)
    parts = _DATED.fullmatch(text) or _DATED.fullmatch(_COMPACT.sub(r"\1-\2-\3t\4:\5:\6", text))
    if not parts:
        return None
    if not parts["hours"]:
        return Moment(parts["date"], None)
    clock = _clock(parts)
    if clock is None or clock > DAY:
        return None
    if not parts["sign"]:
        return Moment(parts["date"], clock, 0 if parts["utc"] else None)
    offset = int(parts["ahead"]) * HOUR + int(parts["more"] or 0) * MINUTE
    return Moment(parts["date"], clock, -offset if parts["sign"] == "-" else offset)


def _clock(parts: re.Match[str]) -> int | None:
    hours = int(parts["hours"])
    if parts["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (parts["half"] == "p")
    seconds = float((parts["seconds"] or "0").replace(",", "."))
    return hours * HOUR + int(parts["minutes"] or 0) * MINUTE + round(seconds * 1000)


@lru_cache(maxsize=4096)
def date_readings(text: str) -> dict[str, int]:
    """A date's midnight, in ms, under each order of day, month and year that it may have."""
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    readings = {}
    for order in ("dmy", "mdy", "ymd"):
        if parts[1].isalpha() or parts[0].isalpha():
            own = "dmy" if parts[1].isalpha() else "mdy"
        else:
            own = "ymd" if len(parts[0]) == 4 else order
        if (midnight := _midnight(**dict(zip(own, parts, strict=True)))) is not None:
            readings[order] = midnight
    return readings


def _midnight(y: str, m: str, d: str) -> int | None:
    year = int(y) + 2000 * (len(y) == 2)
    month = _MONTH_NUMBERS.get(m, 0) if m.isalpha() else int(m)
    if year in _YEARS and 1 <= month <= 12 and 1 <= int(d) <= calendar.monthrange(year, month)[1]:
        return date(year, month, int(d)).toordinal() * DAY
    return None


def as_datetime(local: int) -> datetime:
    """The inverse of a date's midnight plus a clock time."""
    return datetime.min + timedelta(milliseconds=local - DAY)
