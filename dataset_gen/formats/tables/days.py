"""Cutting a log into days, and choosing the time 0 of each."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from dataset_gen.files import InputError
from dataset_gen.formats.tables.moments import DAY, Moment, as_datetime, date_readings, parse_moment
from dataset_gen.formats.tables.numbers import readings
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.times import Instant, Zone
from dataset_gen.formats.tables.timetable import Kind, OrderTimes, Timetable
from dataset_gen.model.limits import HOUR, MAX_TIME, MINUTE, shown

MAX_DAYS = 10_000

_LULL = 3 * HOUR  # The shortest time without orders that counts as a break between days.
_NIGHT = 6 * HOUR  # A break over midnight of this length always ends the day.


class Day(NamedTuple):
    """One scenario's share of a log.

    Attributes:
        zero: Its time 0.
        dawn: The local time from which things belong to it.
        dusk: And until which.
        orders: The times of its orders, by their position in the table.
    """

    zero: Instant
    dawn: int
    dusk: int
    orders: dict[int, OrderTimes]

    @property
    def date(self) -> str:
        return f"{as_datetime(self.zero.local):%Y-%m-%d}"


def split_into_days(
    orders: Sequence[OrderTimes], timetable: Timetable, zone: Zone, options: ImportOptions
) -> list[Day]:
    """The days in order. Only a log with dates may give more than one."""
    if timetable.kind is Kind.MINUTES:
        return [_whole(orders, Instant(_start_in_minutes(options.start)))]
    if not zone.name and _spread(time.offset for order in orders for time in order) > HOUR:
        orders = [OrderTimes(*(Instant(time.utc) for time in order)) for order in orders]
    start = _start_moment(options.start, timetable.kind)
    if start and start.date:
        return [_whole(orders, _dated_start(start, min(orders).announce, timetable, zone))]
    clock = (start.clock or 0) % DAY if start else 0 if timetable.in_minutes else None
    if timetable.kind is Kind.CLOCK:
        return [_undated_day(orders, clock)]
    days = _dated_days(orders, clock, zone)
    if (options.day_ms or 0) > DAY:
        return [_whole(orders, days[0].zero)]
    return days


def _whole(orders: Iterable[OrderTimes], zero: Instant) -> Day:
    return Day(zero, zero.local - DAY // 2, zero.local + MAX_TIME, dict(enumerate(orders)))


def _spread(values: Iterable[int]) -> int:
    distinct = set(values)
    return max(distinct) - min(distinct)


def _undated_day(orders: Sequence[OrderTimes], start: int | None) -> Day:
    announced = [order.announce.utc for order in orders]
    cut = 0 if max(announced) >= DAY else _cut(announced, start)
    orders = [
        OrderTimes(*(Instant(time.utc + DAY) for time in order))
        if order.announce.utc < cut
        else order
        for order in orders
    ]
    first = min(orders).announce.utc // HOUR * HOUR
    return _whole(orders, Instant(first if start is None else cut + (start - cut) % DAY))


def _dated_days(orders: Sequence[OrderTimes], start: int | None, zone: Zone) -> list[Day]:
    dues = [order.due for order in orders]
    on_one_date = _spread(due // DAY for due in dues) == 0
    cut = 0 if on_one_date and start is None else _cut(dues, start)
    by_dawn: dict[int, dict[int, OrderTimes]] = {}
    for index, (order, due) in enumerate(zip(orders, dues, strict=True)):
        by_dawn.setdefault(due - (due - cut) % DAY, {})[index] = order
    if start is None:
        first = min(_first_sign(o, dawn) for dawn, own in by_dawn.items() for o in own.values())
        after_dawn = (cut + first) // HOUR * HOUR - cut
    else:
        after_dawn = (start - cut) % DAY
    return [
        Day(zone.on_the_clock(dawn + after_dawn, _first_opening(own)), dawn, dawn + DAY, own)
        for dawn, own in sorted(by_dawn.items())
    ]


def _first_sign(order: OrderTimes, dawn: int) -> int:
    """How long after `dawn` an order is announced, or is due if it was known by then."""
    announced = order.announce.utc + order.pickup_open.offset
    return (announced if announced >= dawn else order.due) - dawn


def _first_opening(orders: dict[int, OrderTimes]) -> Instant:
    return min(order.pickup_open for order in orders.values())


def _cut(times: Iterable[int], start: int | None) -> int:
    """The time of day at which one day ends and the next begins."""
    clocks = sorted({time % DAY for time in times})
    if start is not None:
        return _cut_before(clocks, start)
    gaps = [(b - a, a) for a, b in pairwise([clocks[-1] - DAY, *clocks])]
    over_midnight, (length, begin) = gaps[0][0], max(gaps)
    if over_midnight >= _NIGHT or 2 * over_midnight >= length or length < _LULL:
        return 0
    return begin + length // 2


def _cut_before(clocks: Sequence[int], start: int) -> int:
    """The middle of a break that ends shortly before the start, on its date; or else the start."""
    ages = sorted((start - clock - 1) % DAY + 1 for clock in clocks)
    gaps = [(b - a, a) for a, b in pairwise([0, *ages, ages[0] + DAY]) if a <= min(_LULL, start)]
    length, age = max(gaps)
    return start if length < _LULL else (start - age - length // 2) % DAY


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
