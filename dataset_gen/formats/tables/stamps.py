"""Whole columns of times, as they are written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from dataset_gen.formats.tables.moments import DAY, Moment, date_readings, parse_moment
from dataset_gen.formats.tables.rows import END, Cell
from dataset_gen.formats.tables.table import Table
from dataset_gen.model.arrays import Floats, Ints, Mask, distinct
from dataset_gen.model.limits import MAX_TIME, MINUTE

_UNIX_DAY_0 = date_readings("1970-01-01")["ymd"]
_UNIX_SECONDS = (631_152_000, 4_102_444_800)  # The years 1990 to 2100.
_UNIX_UNITS = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_FRACTION_DIGITS = 9


class Form(IntEnum):
    """How a cell writes its time."""

    EMPTY = 0
    WRONG = 1
    MINUTES = 2
    CLOCK = 3
    DATE = 4


@dataclass
class Stamps:
    """An entry for each row.

    Attributes:
        form: A `Form`.
        clock: The ms from midnight, or of a number of minutes.
        midnight: That of the date, once the order of day and month is settled.
        offset: How far ahead of UTC it is, if it `has_offset`.
        lacks_clock: Whether it is a date alone.
        dates: The position of its date among `texts`, which begin with "" for none.
    """

    form: Ints
    clock: Ints
    midnight: Ints
    offset: Ints
    has_offset: Mask
    lacks_clock: Mask
    dates: Ints
    texts: list[str]

    @classmethod
    def empty(cls, count: int) -> "Stamps":
        form, clock, midnight, offset, dates = (np.zeros(count, np.int64) for _ in range(5))
        has_offset, lacks_clock = np.zeros((2, count), bool)
        return cls(form, clock, midnight, offset, has_offset, lacks_clock, dates, [""])

    @property
    def given(self) -> Mask:
        return self.form > Form.WRONG

    def are(self, form: Form) -> Mask:
        return np.equal(self.form, form)

    def at(self, clock: Ints) -> "Stamps":
        return replace(self, clock=clock)

    def usual_form(self) -> Form:
        """That of most rows; of equally many, the first."""
        forms = self.form[self.given]
        counts = np.bincount(forms)[forms]
        return Form(forms[counts.argmax()]) if len(forms) else Form.WRONG

    def set_midnights(self, order: str) -> None:
        """A date that cannot be read in this order of day, month and year is wrong."""
        found = [date_readings(text).get(order, -1) if text else 0 for text in self.texts]
        self.midnight += np.array(found)[self.dates]
        self.form[self.midnight < 0] = Form.WRONG
        self.midnight[self.midnight < 0] = 0


def read_stamps(table: Table, name: str) -> Stamps:
    """A column that is not there is empty."""
    stamps = Stamps.empty(len(table.rows))
    if name not in table.columns:
        return stamps
    cells, filled = table.rows.column(table.columns[name]), table.filled(name)
    has_colon = np.array([type(cell) is str and ":" in cell for cell in cells])
    stamps.form[filled] = Form.WRONG
    if name != "date":
        numbers = table.as_written(name, filled & ~has_colon)
        _enter_numbers(stamps, numbers, table, name)
        filled &= np.isnan(numbers)
    timed, others = np.flatnonzero(has_colon), np.flatnonzero(filled & ~has_colon)
    hours, past = _on_the_hour([str(cells[index]) for index in timed.tolist()])
    stamps.clock[timed] = past
    _enter_moments(stamps, np.r_[timed, others], [*hours, *(cells[n] for n in others.tolist())])
    if table.unit(name) == "utc":
        stamps.has_offset |= stamps.are(Form.DATE)
    if name != "announce":
        stamps.form[~table.given(name, stamps.are(Form.WRONG))] = Form.EMPTY
    return stamps


def _enter_numbers(stamps: Stamps, numbers: Floats, table: Table, name: str) -> None:
    minutes = numbers * table.factor(name)
    fits = (minutes >= 0) & (minutes <= MAX_TIME / MINUTE)
    stamps.form[fits], stamps.clock[fits] = Form.MINUTES, np.rint(minutes[fits] * MINUTE)
    for unit, a_second in _UNIX_UNITS.items():
        low, high = (each * a_second for each in _UNIX_SECONDS)
        if (is_unix := ~fits & (low <= numbers) & (numbers <= high)).any():
            days, clock = np.divmod(np.rint(numbers[is_unix] * (1e3 / a_second)), DAY)
            stamps.form[is_unix], stamps.has_offset[is_unix] = Form.DATE, True
            stamps.midnight[is_unix], stamps.clock[is_unix] = _UNIX_DAY_0 + days * DAY, clock
            if 2 * is_unix.sum() >= np.isfinite(numbers).sum():
                table.grid.note(f"large numbers were taken to be Unix times in {unit}.")


def _enter_moments(stamps: Stamps, rows: Ints, cells: Sequence[Cell]) -> None:
    if not cells:
        return
    different, positions = distinct(cells)
    found = [*map(parse_moment, different)]
    moments = [each or Moment("", 0) for each in found]
    stamps.texts, dates = distinct(["", *(each.date for each in moments)])
    forms = [Form.WRONG if not each else Form.DATE if each.date else Form.CLOCK for each in found]
    stamps.form[rows], stamps.dates[rows] = np.array(forms)[positions], dates[1:][positions]
    stamps.clock[rows] += np.array([each.clock or 0 for each in moments])[positions]
    stamps.offset[rows] = np.array([each.offset or 0 for each in moments])[positions]
    stamps.has_offset[rows] = np.array([each.offset is not None for each in moments])[positions]
    stamps.lacks_clock[rows] = np.array([each.clock is None for each in moments])[positions]
    stamps.form[stamps.are(Form.DATE) & (stamps.clock > DAY)] = Form.WRONG


def _on_the_hour(texts: list[str]) -> tuple[list[str], Ints]:
    """Texts that hold a colon, with zeros for their minutes and seconds; and those, in ms.

    A log has few different hours, so few texts are left to be parsed one by one.
    """
    padded = END.join(texts) + END * (_FRACTION_DIGITS + 8)
    data = np.frombuffer(bytearray(padded.encode(errors="surrogatepass")), np.uint8)
    starts = np.r_[0, np.flatnonzero(data == ord(END)) + 1][: len(texts)]
    colons = np.flatnonzero(data == ord(":"))
    colon = colons[np.searchsorted(colons, starts)]

    def holds(shift: int, characters: bytes) -> Mask:
        return np.asarray(np.isin(np.arange(256), list(characters))[data[colon + shift]])

    def taken(shift: int, rows: Mask) -> Ints:
        digits = np.where(rows, data[colon + shift].astype(np.int64) - ord("0"), 0)
        data[colon[rows] + shift] = ord("0")
        return digits

    low, any_digit = b"012345", b"0123456789"
    # In 08h30+05:30, the colon is the offset's. The last byte of a minus sign is 0x92.
    is_offset = holds(-2, b"+-\x92") | holds(-3, b"+-\x92")
    rows = holds(1, low) & holds(2, any_digit) & ~is_offset
    minutes = 10 * taken(1, rows) + taken(2, rows)
    rows &= holds(3, b":") & holds(4, low) & holds(5, any_digit)
    seconds = 10.0 * taken(4, rows) + taken(5, rows)
    rows &= holds(6, b".,")
    for decimal in range(1, _FRACTION_DIGITS + 1):
        if not (rows := rows & holds(6 + decimal, any_digit)).any():
            break
        seconds += taken(6 + decimal, rows) / 10**decimal
    hours = data.tobytes().decode(errors="surrogatepass").split(END)[: len(texts)]
    return hours, minutes * MINUTE + np.rint(seconds * 1000).astype(np.int64)
