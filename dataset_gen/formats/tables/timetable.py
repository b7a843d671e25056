"""The five times of each order, as instants on one axis."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import Row, text_of
from dataset_gen.formats.tables.moments import DAY, Moment, parse_moment
from dataset_gen.formats.tables.table import Table
from dataset_gen.formats.tables.times import Instant, Times, Zone, date_in
from dataset_gen.model.limits import HOUR, shown

NAMES = ("announce", "pickup_open", "pickup_close", "delivery_open", "delivery_close")
LONGEST_NIGHT = 12 * HOUR  # A clock time passes midnight only if it then follows within this.


class Kind(Enum):
    """How a table writes its announce times."""

    MINUTES = "a number of minutes"
    CLOCK = "a clock time"
    DATE = "a date and time"


class OrderTimes(NamedTuple):
    announce: Instant
    pickup_open: Instant
    pickup_close: Instant
    delivery_open: Instant
    delivery_close: Instant

    @property
    def due(self) -> int:
        """When the pickup can begin, on the local clock. This decides the order's day."""
        return max(self.announce, self.pickup_open).utc + self.pickup_open.offset


class Timetable:
    """Reads the times of a table of orders.

    Attributes:
        kind: That of the first row, which the others must share.
        in_minutes: Whether its times are numbers, with or without a column of dates.
        has_offsets: Whether its dates state how far they are from UTC.
    """

    def __init__(self, table: Table, order: str | None, zone: Zone) -> None:
        self._table, self._zone = table, zone
        self._first = table.grid.rows[0]
        own = parse_moment(table.cell(self._first, "announce"))
        self._adds_dates = "date" in table.columns and not (own and own.date)
        self.in_minutes = own is None
        self._times = Times(table, [*NAMES, "date"] if self._adds_dates else NAMES, order)
        first = self._written(self._first, "announce")
        if isinstance(first, int):
            self.kind = Kind.MINUTES
        else:
            self.kind = Kind.DATE if first.date else Kind.CLOCK
        self.has_offsets = isinstance(first, Moment) and first.offset is not None
        if zone.name is not None and self.kind is not Kind.DATE:
            raise InputError(f"{table.grid.source}: its times have no dates, so leave --zone out")

    def read(self, row: Row) -> OrderTimes:
        written = [self._written(row, name) for name in NAMES]
        for name, value in zip(NAMES, written, strict=True):
            self._check_kind(row, name, value)
        moments = [value for value in written if isinstance(value, Moment)]
        if moments:
            announce = self._instant(row, "announce", moments[0], Instant(0))
            day = announce._replace(utc=announce.utc - (moments[0].clock or 0) // DAY * DAY)
            pickup = self._window(row, "pickup", moments[1:3], day, announce)
            delivery = self._window(row, "delivery", moments[3:], day, max(announce, pickup[0]))
            times = OrderTimes(announce, *pickup, *delivery)
        else:
            times = OrderTimes(*(Instant(value) for value in written if isinstance(value, int)))
        self._check_window(row, "pickup", times.pickup_open, times.pickup_close)
        self._check_window(row, "delivery", times.delivery_open, times.delivery_close)
        return times

    def _written(self, row: Row, name: str) -> int | Moment:
        """A time. The row's date is joined to minutes, and to the clock time of an announcement."""
        value = self._times.read(row, name)
        if isinstance(value, int):
            lacks_date = self.in_minutes
        else:
            lacks_date = name == "announce" and not value.date and not self.in_minutes
        if not (lacks_date and self._adds_dates):
            return value
        clock = value if isinstance(value, int) else value.clock
        return Moment(date_in(self._table, row).date, clock)

    def _check_kind(self, row: Row, name: str, value: int | Moment) -> None:
        if isinstance(value, int):
            fits = self.kind is Kind.MINUTES
        elif value.date:
            fits = self.kind is Kind.DATE
        else:
            fits = not self.in_minutes and (self.kind is Kind.CLOCK or name != "announce")
        if not fits:
            kind = Kind.MINUTES if self.in_minutes else self.kind
            raise self._unlike(row, name, f"is not {kind.value}")
        if isinstance(value, int) or not value.date or self._zone.name is not None:
            return
        if (value.offset is not None) != self.has_offsets:
            raise self._unlike(
                row, name, "differs in having an offset from UTC", ", or give --zone"
            )

    def _unlike(self, row: Row, name: str, cause: str, cure: str = "") -> InputError:
        return self._table.error(
            row,
            name,
            f"{self._shown(row, name)} {cause}, unlike the announce time in row "
            f"{self._first.number}; write all times alike{cure}",
        )

    def _window(
        self, row: Row, stop: str, window: Sequence[Moment], day: Instant, after: Instant
    ) -> tuple[Instant, Instant]:
        """A window whose clock times suit the instant `after`, or count on from `day`: 25:30."""
        opens, closes = window
        if max(opens.clock or 0, closes.clock or 0) >= DAY:
            after = day
        elif not opens.date and not closes.date:
            opens, closes = self._past_midnight(row, opens, closes, after.local % DAY)
        start = self._instant(row, f"{stop}_open", opens, after)
        if opens.date and not closes.date:
            closes = self._past_midnight(row, Moment("", start.local % DAY), closes, None)[1]
        return start, self._instant(row, f"{stop}_close", closes, start if opens.date else after)

    def _past_midnight(
        self, row: Row, opens: Moment, closes: Moment, after: int | None
    ) -> tuple[Moment, Moment]:
        start, end = written = opens.clock or 0, closes.clock or 0
        if end < start and 0 < end + DAY - start <= LONGEST_NIGHT:
            end += DAY
            if after is not None and after <= end - DAY:
                start, end = start - DAY, end - DAY
        elif after is not None and end < after and start + DAY - after <= LONGEST_NIGHT:
            start, end = start + DAY, end + DAY
        if (start, end) != written:
            self._table.grid.note_row(row, "clock times were taken to run past midnight.")
        return Moment("", start), Moment("", end)

    def _instant(self, row: Row, name: str, moment: Moment, day_of: Instant) -> Instant:
        if moment.clock is None:
            self._table.grid.note_row(row, "a date without a time was taken to mean 00:00.")
        if moment.date:
            local, offset = self._times.midnight(moment), moment.offset
        else:
            local, offset = day_of.local // DAY * DAY, None if self._zone.name else day_of.offset
        try:
            return self._zone.written(local + (moment.clock or 0), offset)
        except InputError as error:
            raise self._table.error(row, name, error) from None

    def _check_window(self, row: Row, stop: str, opens: Instant, closes: Instant) -> None:
        if closes.utc < opens.utc:
            start, end = self._shown(row, f"{stop}_open"), self._shown(row, f"{stop}_close")
            cause = f"the window closes at {end}, before it opens at {start}"
            raise self._table.error(row, f"{stop}_close", cause)

    def _shown(self, row: Row, name: str) -> str:
        return shown(text_of(self._table.cell(row, name)))
