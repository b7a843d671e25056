"""The shifts in a table of vehicles, as times of a day's scenario."""

from collections.abc import Sequence

from dataset_gen.formats.tables.days import Day
from dataset_gen.formats.tables.moments import DAY, Moment, parse_moment
from dataset_gen.formats.tables.rows import Row
from dataset_gen.formats.tables.table import Table
from dataset_gen.formats.tables.times import Times, Zone, date_in
from dataset_gen.formats.tables.timetable import Kind
from dataset_gen.model.limits import HOUR, MAX_TIME

_LONGEST_NIGHT_SHIFT = 16 * HOUR
_WHEN_EMPTY = {"shift_start": "time 0", "shift_end": "the end of the day"}

_NO_LENGTH = (
    "the shift ends when it starts, which may mean off, or all day; for off, remove the row or "
    "give it the count 0, and for all day write 00:00 to 24:00"
)

_Written = int | Moment | None


class Shifts:
    """Minutes count from time 0, clock times hold for every day, and dates for their own."""

    def __init__(self, table: Table, order: str | None, working: Sequence[Row]) -> None:
        self._table, self._working = table, working
        self._times = Times(table, [*_WHEN_EMPTY, "date"], order)
        self._by_date: dict[int | None, list[Row]] = {}
        for row in working:
            written = (parse_moment(table.cell(row, name)) for name in ("date", *_WHEN_EMPTY))
            dates = (self._times.midnight(each) // DAY for each in written if each and each.date)
            self._by_date.setdefault(next(dates, None), []).append(row)

    def on(self, day: Day, kind: Kind, zone: Zone, usual_end: int) -> dict[int, tuple[int, int]]:
        """By row number, those that belong to a day whose orders have times of that `kind`."""
        shifts = {}
        for row in self._near(day, kind):
            if not self._is_for(row, day, kind):
                continue
            start, end = (self._written(row, name, kind) for name in _WHEN_EMPTY)
            if _is_clock(start) and start == end:
                raise self._table.error(row, "shift_end", _NO_LENGTH)
            begins = self._since_zero(start, 0, day, zone)
            ends = self._since_zero(end, usual_end, day, zone)
            if _is_dated(start) or _is_dated(end):
                local = day.zero.local + (begins if _is_dated(start) else ends)
                if not day.dawn <= local < day.dusk:
                    continue
            if _is_clock(start):
                begins, ends = _placed(begins, ends, _is_clock(end), day.last - day.zero.utc)
            elif _is_clock(end):
                ends = begins + ((ends - begins) % DAY or DAY)
            shifts[row.number] = self._checked(row, begins, ends)
        return shifts

    def _near(self, day: Day, kind: Kind) -> Sequence[Row]:
        """The rows that may belong to a day. A year's roster is too long to search daily."""
        if kind is not Kind.DATE or day.label:
            return self._working
        dates = range(day.dawn // DAY - 1, day.dusk // DAY + 2)
        return [row for date in (None, *dates) for row in self._by_date.get(date, ())]

    def _is_for(self, row: Row, day: Day, kind: Kind) -> bool:
        """Whether the row's `date`, if it has one, is the day's."""
        if not self._table.gives(row, "date", "every day"):
            return True
        if day.label:
            return self._table.label(row, "date") == day.label
        if kind is not Kind.DATE:
            raise self._table.error(row, "date", "the orders have no dates; remove this column")
        return self._times.midnight(date_in(self._table, row)) == day.zero.local // DAY * DAY

    def _written(self, row: Row, name: str, kind: Kind) -> _Written:
        if not self._table.gives(row, name, _WHEN_EMPTY[name]):
            return None
        value = self._times.read(row, name)
        if (_is_clock(value) and kind is Kind.MINUTES) or (
            _is_dated(value) and kind is not Kind.DATE
        ):
            raise self._table.error(row, name, f"it must be {kind.value}, as the orders' times are")
        return value

    def _since_zero(self, value: _Written, usual: int, day: Day, zone: Zone) -> int:
        """A clock time is put on the date of time 0."""
        if not isinstance(value, Moment):
            return usual if value is None else value
        midnight = self._times.midnight(value) if value.date else day.zero.local // DAY * DAY
        local = midnight + (value.clock or 0)
        if value.offset is not None:
            return local - value.offset - day.zero.utc
        return zone.on_the_clock(local, day.zero).utc - day.zero.utc

    def _checked(self, row: Row, begins: int, ends: int) -> tuple[int, int]:
        table = self._table
        if ends < begins and table.cell(row, "shift_end") == "":
            raise table.error(row, "shift_start", "after the day's end; give shift_end or --day")
        if ends < begins:
            raise table.error(row, "shift_end", "the shift ends before it starts")
        if not 0 <= ends <= MAX_TIME:
            raise table.error(row, "shift_end", "the shift ends before time 0, or a year after it")
        if begins < 0:
            table.grid.note_row(row, "the shift starts before time 0, and was cut to that.")
        return max(begins, 0), ends


def _is_dated(value: _Written) -> bool:
    return isinstance(value, Moment) and bool(value.date)


def _is_clock(value: _Written) -> bool:
    return isinstance(value, Moment) and not value.date


def _placed(begins: int, ends: int, end_moves: bool, busy_until: int) -> tuple[int, int]:
    """The shift on the date, of three, on which it covers most of the work, or is nearest to it."""
    if end_moves and ends < begins and ends + DAY - begins <= _LONGEST_NIGHT_SHIFT:
        ends += DAY
    length = max(ends - begins, 0) if end_moves else 0
    move = max(
        (0, DAY, -DAY),
        key=lambda move: min(begins + move + length, busy_until) - max(begins + move, 0),
    )
    return begins + move, ends + move * end_moves
