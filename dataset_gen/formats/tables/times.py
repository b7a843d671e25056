"""Reading a table's times: minutes, clock times, or dates with or without a zone."""

import re
from collections.abc import Iterable
from datetime import UTC, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import Row, text_of, unreadable
from dataset_gen.formats.tables.moments import Moment, as_datetime, date_readings, parse_moment
from dataset_gen.formats.tables.numbers import readings
from dataset_gen.formats.tables.table import Table
from dataset_gen.model.limits import HOUR, MAX_TIME, MINUTE, shown

_MS = timedelta(milliseconds=1)
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Instant(NamedTuple):
    """A point in time, in ms, and how far the local clock is then ahead of that."""

    utc: int
    offset: int = 0

    @property
    def local(self) -> int:
        return self.utc + self.offset


class Zone:
    """The user's time zone. Without one, each time is on the clock that it is written in."""

    def __init__(self, name: str | None) -> None:
        self.name = name
        self._rules = None if name is None else _rules(name)

    def written(self, local: int, offset: int | None) -> Instant:
        """The instant that a table means. An hour that is skipped or repeated is refused."""
        if self._rules is None:
            return Instant(local - (offset or 0), offset or 0)
        if offset is not None:
            there = as_datetime(local - offset).replace(tzinfo=UTC).astimezone(self._rules)
            return Instant(local - offset, (there.utcoffset() or 0 * _MS) // _MS)
        if (ahead := self._offset(local, 0)) != self._offset(local, 1):
            raise InputError(
                f"{as_datetime(local):%Y-%m-%d %H:%M} is skipped or repeated as the clocks change "
                f"in {self.name}; write it with its offset, such as +01:00"
            )
        return Instant(local - ahead, ahead)

    def on_the_clock(self, local: int, near: Instant) -> Instant:
        """When the local clock first shows a time; without a zone, the clock that holds `near`."""
        offset = near.offset if self._rules is None else self._offset(local, 0)
        return Instant(local - offset, offset)

    def _offset(self, local: int, fold: int) -> int:
        there = as_datetime(local).replace(tzinfo=self._rules, fold=fold)
        return (there.utcoffset() or 0 * _MS) // _MS


def _rules(name: str) -> tzinfo:
    if (fixed := parse_moment(f"2000-01-01 00:00{name}")) and fixed.offset is not None:
        return timezone(fixed.offset * _MS)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"--zone: no zone is named {shown(name)}; give one such as Europe/Brussels or +01:00"
        ) from None


class Times:
    """The times in some columns of a table, with the order of day and month settled for all."""

    def __init__(self, table: Table, names: Iterable[str], order: str | None) -> None:
        self._table = table
        names = [name for name in names if name in table.columns]
        self._moments = {name: _moments(table, name) for name in names}
        first_cells: dict[str, tuple[Row, str]] = {}
        for row in table.grid.rows:
            for name in names:
                if (moment := self._moments[name].get(row.number)) and moment.date:
                    first_cells.setdefault(moment.date, (row, name))
        self.order = _date_order(table, first_cells, order)

    def read(self, row: Row, name: str) -> int | Moment:
        """A number of minutes, in ms, or else a clock time or date."""
        if moment := self._moments[name].get(row.number):
            return moment
        cell = self._table.cell(row, name)
        if isinstance(cell, str) and not (_NUMBER.fullmatch(cell) or readings(cell)):
            wanted = "a time, such as 90 (minutes), 08:30 or 2024-03-01 08:30"
            raise self._table.error(row, name, unreadable(cell, wanted))
        return minutes(self._table, row, name)

    def midnight(self, moment: Moment) -> int:
        return date_readings(moment.date)[self.order]


def _moments(table: Table, name: str) -> dict[int, Moment]:
    """By row number, those of a column's cells that are clock times or dates."""
    found = {row.number: each for row in table.grid.rows if (each := _moment(table, row, name))}
    if table.unit(name) == "utc":
        return {row: each._replace(offset=each.offset or 0) for row, each in found.items()}
    return found


def _moment(table: Table, row: Row, name: str) -> Moment | None:
    cell = table.cell(row, name)
    return None if isinstance(cell, str) and _NUMBER.fullmatch(cell) else parse_moment(cell)


def _date_order(table: Table, cells: dict[str, tuple[Row, str]], given: str | None) -> str:
    """The one order of day, month and year in which all dates can be read."""
    possible = [given] if given else list(_ORDERS)
    for text, (row, name) in cells.items():
        left = [order for order in possible if order in date_readings(text)]
        if not left:
            cause = f"{text!r} is not a date"
            if date_readings(text):
                reason = "--dates says" if given else "the dates above it have"
                cause += f" with the {_ORDERS[possible[0]]}, as {reason}"
            raise table.error(row, name, cause)
        possible = left
    for text, (row, name) in cells.items():
        dates = {order: date_readings(text)[order] for order in possible}
        if len(set(dates.values())) > 1:
            if "." in text and "dmy" in possible:
                table.grid.note("dates with points were taken to have the day first.")
                return "dmy"
            either = " or ".join(f"{as_datetime(each):%Y-%m-%d}" for each in dates.values())
            cures = " or ".join(f"--dates {order} ({_ORDERS[order]})" for order in dates)
            raise table.error(row, name, f"{text!r} may be {either}; give {cures}")
    return possible[0]


def date_in(table: Table, row: Row) -> Moment:
    """The cell in the column `date`."""
    cell = table.cell(row, "date")
    if not (day := parse_moment(cell)) or not day.date or day.clock:
        raise table.error(row, "date", unreadable(cell, "a date, such as 2024-03-01"))
    return day


def minutes(table: Table, row: Row, name: str) -> int:
    """A number of minutes, in ms."""
    return round(table.number(row, name, 0, MAX_TIME / MINUTE) * MINUTE)


def duration(table: Table, row: Row, name: str) -> int:
    """Minutes, or hours and minutes such as 0:05, in ms."""
    moment = _moment(table, row, name)
    if moment is None or moment.date or moment.clock is None or moment.clock > MAX_TIME:
        return minutes(table, row, name)
    text = text_of(table.cell(row, name))
    if moment.clock >= HOUR and text.count(":") == 1 and "h:mm" not in table.unit(name):
        cause = f"{text!r} may be hours or minutes; write a number of minutes, or h:mm:ss"
        raise table.error(row, name, cause)
    return moment.clock
