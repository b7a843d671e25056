"""Cutting a log into days, and choosing the time 0 of each."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta, timezone
from typing import NamedTuple

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import natural
from dataset_gen.formats.tables.moments import DAY, Moment, as_datetime, date_readings, parse_moment
from dataset_gen.formats.tables.numbers import readings
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.times import Instant, Zone
from dataset_gen.formats.tables.timetable import Kind, OrderTimes, Timetable
from dataset_gen.model.arrays import Ints, distinct
from dataset_gen.model.limits import HOUR, MAX_TIME, MINUTE, shown

_LULL = 3 * HOUR  # The shortest time without orders that counts as a break between days.
_NIGHT = 6 * HOUR  # A break over midnight of this length always ends the day.


class Day(NamedTuple):
    """One scenario's share of a log.

    Attributes:
        zero: Its time 0, on the axis of the table's times.
        dawn: The local time from which things belong to it.
        dusk: And until which.
        rows: The positions of its orders in the table.
        last: When the last of their windows closes.
        label: What its rows have in the column `date`, if that is no date.
    """

    zero: Instant
    dawn: int
    dusk: int
    rows: Ints
    last: int = 0
    label: str = ""

    @property
    def date(self) -> str:
        return f"{as_datetime(self.zero.local):%Y-%m-%d}"


def split_into_days(
    rows: Ints, timetable: Timetable, labels: Sequence[str], zone: Zone, options: ImportOptions
) -> list[Day]:
    """The days of some rows, in order. Only a log with dates or labels gives more than one.

    Clock times without dates move to the next day, in the timetable, if they are after midnight.
    """
    times, kind = timetable.times, timetable.kind
    if not zone.name and np.ptp(times.offset[:, rows]) > HOUR:
        times.offset[:] = 0
    start = None if kind is Kind.MINUTES else _start_moment(options.start, kind)
    clock = (start.clock or 0) % DAY if start else 0 if timetable.in_minutes else None
    if kind is Kind.MINUTES:
        zero = Instant(_start_in_minutes(options.start))
    elif kind is Kind.CLOCK:
        zero = _undated_zero(times, rows, clock)
    elif start and start.date:
        zero = _dated_start(start, _first(times, 0, rows), timetable, zone)
    elif labels:
        return [
            _whole(times, own, _dated_days(times, own, clock, zone)[0].zero, label)
            for label, own in _by_label(rows, labels)
        ]
    else:
        days = _dated_days(times, rows, clock, zone)
        if (options.day_ms or 0) <= DAY:
            return days
        zero = days[0].zero
    return [_whole(times, own, zero, label) for label, own in _by_label(rows, labels)]


def local_start(day: Day, timetable: Timetable, zone: Zone) -> datetime | time | None:
    """A day's time 0, as fully as the table tells it."""
    if timetable.kind is not Kind.DATE:
        clock = as_datetime(DAY + day.zero.utc % DAY).time()
        return clock if timetable.kind is Kind.CLOCK else None
    offset = timezone(timedelta(milliseconds=day.zero.offset))
    is_known = zone.name or timetable.has_offsets
    return as_datetime(day.zero.local).replace(tzinfo=offset if is_known else None)


def time_zero_note(days: Sequence[Day], timetable: Timetable, zone: Zone) -> str:
    first, kind = days[0], timetable.kind
    split = "split into days by the label in date; " * (len(days) > 1 and bool(first.label))
    if kind is Kind.MINUTES:
        return f"{split}times are minutes, and time 0 is minute {first.zero.utc / MINUTE:g}."
    clock = _clock(first.zero.local % DAY)
    if zone.name:
        clock += f" ({zone.name})"
    elif timetable.has_offsets and len({day.zero.offset for day in days}) == 1:
        clock += f" (UTC{'-' if first.zero.offset < 0 else '+'}{_clock(abs(first.zero.offset))})"
    cure = "unless --start sets another"
    if timetable.has_offsets and not zone.name and not first.zero.offset:
        cure += "; --zone gives the local clock"
    if len(days) > 1 and not split:
        return f"split into days at {_clock(first.dawn % DAY)}; time 0 is {clock} of each, {cure}."
    date = f" on {first.date}" if kind is Kind.DATE else ""
    return f"{split}time 0 is {clock}{date}, {cure}."


def _clock(ms: int) -> str:
    return f"{ms // HOUR:02}:{ms % HOUR // MINUTE:02}"


def _groups(rows: Ints, keys: Ints) -> list[tuple[int, Ints]]:
    order = np.argsort(keys, kind="stable")
    found, firsts = np.unique(keys[order], return_index=True)
    return [*zip(found.tolist(), np.split(rows[order], firsts[1:]), strict=True)]


def _by_label(rows: Ints, labels: Sequence[str]) -> list[tuple[str, Ints]]:
    if not labels:
        return [("", rows)]
    names, positions = distinct(labels)
    groups = ((names[position], own) for position, own in _groups(rows, positions[rows]))
    return sorted(groups, key=lambda group: natural(group[0]))


def _whole(times: OrderTimes, rows: Ints, zero: Instant, label: str) -> Day:
    last = int(times.utc[:, rows].max())
    return Day(zero, zero.local - DAY // 2, zero.local + MAX_TIME, rows, last, label)


def _first(times: OrderTimes, which: int, rows: Ints) -> Instant:
    row = rows[times.utc[which, rows].argmin()]
    return Instant(int(times.utc[which, row]), int(times.offset[which, row]))


def _undated_zero(times: OrderTimes, rows: Ints, start: int | None) -> Instant:
    announced = times.utc[0, rows]
    cut = 0 if announced.max() >= DAY else _cut(announced, start)
    times.utc[:, rows[announced < cut]] += DAY
    first = _first(times, 0, rows).utc // HOUR * HOUR
    return Instant(first if start is None else cut + (start - cut) % DAY)


def _dated_days(times: OrderTimes, rows: Ints, start: int | None, zone: Zone) -> list[Day]:
    """An order belongs to the day on which its pickup can begin."""
    announced, opens = times.utc[:2, rows] + times.offset[1, rows]
    dues = np.maximum(announced, opens)
    on_one_date = np.ptp(dues // DAY) == 0
    cut = 0 if on_one_date and start is None else _cut(dues, start)
    dawns = dues - (dues - cut) % DAY
    if start is None:
        # Of an order that was known before its day, the first sign is when it is due.
        first = int((np.where(announced >= dawns, announced, dues) - dawns).min())
        after_dawn = (cut + first) // HOUR * HOUR - cut
    else:
        after_dawn = (start - cut) % DAY
    days = []
    for dawn, own in _groups(rows, dawns):
        zero = zone.on_the_clock(dawn + after_dawn, _first(times, 1, own))
        days.append(Day(zero, dawn, dawn + DAY, own, int(times.utc[:, own].max())))
    return days


def _cut(times: Ints, start: int | None) -> int:
    """The time of day at which one day ends and the next begins."""
    clocks = np.unique(times % DAY)
    if start is not None:
        return _cut_before(clocks, start)
    marks = np.r_[clocks[-1] - DAY, clocks]
    over_midnight, (length, begin) = marks[1] - marks[0], _longest_gap(marks)
    if over_midnight >= _NIGHT or 2 * over_midnight >= length or length < _LULL:
        return 0
    return begin + length // 2


def _cut_before(clocks: Ints, start: int) -> int:
    """The middle of a break that ends shortly before the start, on its date; or else the start."""
    ages = np.sort((start - clocks - 1) % DAY + 1)
    marks = np.r_[0, ages, ages[0] + DAY]
    length, age = _longest_gap(marks[: np.searchsorted(marks, min(_LULL, start), "right") + 1])
    return start if length < _LULL else (start - age - length // 2) % DAY


def _longest_gap(marks: Ints) -> tuple[int, int]:
    """Its length and its beginning; of equals, the last."""
    gaps = np.diff(marks)
    last = len(gaps) - 1 - gaps[::-1].argmax()
    return int(gaps[last]), int(marks[last])


def _start_in_minutes(text: str | None) -> int:
    values = readings((text or "0").strip())
    if not values or not 0 <= (value := min(values.values()) * MINUTE) <= MAX_TIME:
        raise InputError(f"--start must be minutes, as the table's times are, not {shown(text)}")
    return round(value)


def _start_moment(text: str | None, kind: Kind) -> Moment | None:
    if text is None:
        return None
    start = parse_moment(text)
    if start is None or (start.date and kind is Kind.CLOCK):
        dated = ", or one with a date" if kind is Kind.DATE else ""
        raise InputError(f"--start must be a clock time such as 08:00{dated}, not {shown(text)}")
    return start


def _dated_start(start: Moment, first: Instant, timetable: Timetable, zone: Zone) -> Instant:
    midnights = set(date_readings(start.date).values())
    if len(midnights) != 1:
        raise InputError(f"--start: write its date as in 2024-03-01, not {shown(start.date)}")
    local = midnights.pop() + (start.clock or 0)
    if start.offset is None:
        return zone.on_the_clock(local, first)
    if not (timetable.has_offsets or zone.name):
        raise InputError("--start has an offset from UTC, but the table's times have none")
    return zone.written(local, start.offset)
