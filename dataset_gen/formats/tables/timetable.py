"""The five times of each order, as instants on one axis."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import unreadable
from dataset_gen.formats.tables.moments import DAY, as_datetime
from dataset_gen.formats.tables.stamps import Form, Stamps, read_stamps
from dataset_gen.formats.tables.table import Table
from dataset_gen.formats.tables.times import Instants, Zone, date_order, no_date, refuse_odd_minutes
from dataset_gen.model.arrays import Ints, Mask
from dataset_gen.model.limits import HOUR

NAMES = ("announce", "pickup_open", "pickup_close", "delivery_open", "delivery_close")
_NIGHT = 12 * HOUR  # A clock time passes midnight only if it then follows within this,
_LONG_NIGHT = 16 * HOUR  # or within this, if it would else be over before the order is known.


class Kind(Enum):
    """How a table writes its announce times."""

    MINUTES = "a number of minutes"
    CLOCK = "a clock time"
    DATE = "a date and time"


class OrderTimes(NamedTuple):
    """A row for each of `NAMES`, and a column for each order.

    An opening that is not `given` is when the order is known, and such a close is its opening.
    """

    utc: Ints
    offset: Ints
    given: Mask


class Timetable:
    """Reads the times of a table of orders, and marks the rows in which they are bad.

    Attributes:
        kind: That of most rows, which the others must share.
        in_minutes: Whether its times are numbers, with or without a column of dates.
        has_offsets: Whether its dates state how far they are from UTC.
        has_labels: Whether the column `date` holds something other than dates.
    """

    def __init__(self, table: Table, order: str | None, zone: Zone) -> None:
        self._table, self._zone = table, zone
        stamps = {name: read_stamps(table, name) for name in (*NAMES, "date")}
        self._settle_dates(stamps, order)
        dates, announce = stamps.pop("date"), stamps["announce"]
        form = announce.usual_form()
        self._model = int(announce.are(form).argmax())
        self.in_minutes = form is Form.MINUTES
        self.has_offsets = bool(announce.has_offset[self._model]) and form is Form.DATE
        has_dates = 2 * dates.are(Form.DATE).sum() >= max(1, table.filled("date").sum())
        self.has_labels = "date" in table.columns and not has_dates
        if has_dates and form is not Form.DATE:
            self._add_dates(stamps, dates)
        self.kind = Kind.DATE if has_dates else Kind.__members__.get(form.name, Kind.MINUTES)
        if zone.name is not None and self.kind is not Kind.DATE:
            raise InputError(f"{table.grid.source}: its times have no dates, so leave --zone out")
        for name, own in stamps.items():
            self._check_form(name, own)
        self.times = self._instants(stamps, dates)

    def _settle_dates(self, stamps: dict[str, Stamps], given: str | None) -> None:
        table, firsts = self._table, dict[str, tuple[int, str]]()
        for name, own in stamps.items():
            dated = np.flatnonzero(own.dates)
            found, positions = np.unique(own.dates[dated], return_index=True)
            for date, index in zip(found.tolist(), dated[positions].tolist(), strict=True):
                firsts.setdefault(own.texts[date], (index, name))
        cells = sorted(firsts.items(), key=lambda each: each[1][0])
        self._order = date_order(table, {text: (table.rows[n], c) for text, (n, c) in cells}, given)
        self._is_order_given = given is not None
        for own in stamps.values():
            own.set_midnights(self._order)

    def _add_dates(self, stamps: dict[str, Stamps], dates: Stamps) -> None:
        """The row's date is joined to minutes, and to the clock time of an announcement."""
        self._reject_unreadable("announce", stamps["announce"])
        self._table.reject(
            ~dates.are(Form.DATE) | (dates.clock > 0),
            "date",
            "a date missing or unreadable",
            lambda index: self._why_wrong("date", dates, index, "a date, such as 2024-03-01"),
        )
        for own in stamps.values() if self.in_minutes else [stamps["announce"]]:
            lacking = own.are(Form.MINUTES if self.in_minutes else Form.CLOCK)
            own.form[lacking], own.midnight[lacking] = Form.DATE, dates.midnight[lacking]

    def _reject_unreadable(self, name: str, own: Stamps) -> None:
        wanted = "a time, such as 90 (minutes), 08:30 or 2024-03-01 08:30"

        def why(index: int) -> InputError:
            row = self._table.rows[index]
            refuse_odd_minutes(self._table, row, name)
            return self._table.error(row, name, self._why_wrong(name, own, index, wanted))

        rows = ~own.given if name == "announce" else own.are(Form.WRONG)
        self._table.bad.add(rows, "a time missing or unreadable", why)

    def _why_wrong(self, name: str, own: Stamps, index: int, wanted: str) -> object:
        text = own.texts[own.dates[index]]
        cause = text and no_date(text, self._order, self._is_order_given)
        return cause or unreadable(self._table.cell(self._table.rows[index], name), wanted)

    def _check_form(self, name: str, own: Stamps) -> None:
        self._reject_unreadable(name, own)
        fits = own.are(Form.EMPTY) | own.are(Form[self.kind.name])
        if not self.in_minutes and name != "announce":
            fits |= own.are(Form.CLOCK)
        kind = Kind.MINUTES if self.in_minutes else self.kind
        self._reject_unlike(~fits, name, f"is not {kind.value}")
        if self._zone.name is None:
            differs = own.are(Form.DATE) & (own.has_offset != self.has_offsets)
            self._reject_unlike(
                differs, name, "differs in having an offset from UTC", ", or give --zone"
            )
        self._table.note_rows(own.lacks_clock, "a date without a time was taken to mean 00:00.")

    def _reject_unlike(self, rows: Mask, name: str, cause: str, cure: str = "") -> None:
        table = self._table
        self._table.reject(
            rows,
            name,
            "a time written unlike the others",
            lambda index: (
                f"{table.shown(index, name)} {cause}, unlike the announce time in row "
                f"{table.rows.numbers[self._model]}; write all times alike{cure}"
            ),
        )

    def _instants(self, stamps: dict[str, Stamps], dates: Stamps) -> OrderTimes:
        first, nowhere = stamps["announce"], np.zeros(len(self._table.rows), np.int64)
        announce = self._instant("announce", first, Instants(nowhere, nowhere))
        day = Instants(announce.utc - first.clock // DAY * DAY, announce.offset)
        # An order that was booked on an earlier day than its `date`.
        is_early = dates.are(Form.DATE) & (dates.clock == 0) & (dates.midnight > announce.local)
        is_early &= not self.has_labels
        ready = announce
        if is_early.any():
            dawn, _ = self._zone.all_written(dates.midnight, announce.offset, is_early, fixed=False)
            ready = dawn.where(is_early, announce)
        pickup = self._window("pickup", stamps, day, ready, ready, is_early)
        after = pickup[0].where(pickup[0].utc > ready.utc, ready)
        is_early &= ~stamps["pickup_open"].given
        delivery = self._window("delivery", stamps, day, ready, after, is_early)
        utc, offset = map(np.array, zip(announce, *pickup, *delivery, strict=True))
        return OrderTimes(utc, offset, np.array([stamps[name].given for name in NAMES]))

    def _window(
        self,
        stop: str,
        stamps: dict[str, Stamps],
        day: Instants,
        ready: Instants,
        after: Instants,
        is_early: Mask,
    ) -> tuple[Instants, Instants]:
        """Clock times suit the instant `after`, or count on from `day`, as in 25:30."""
        opens, closes = stamps[f"{stop}_open"], stamps[f"{stop}_close"]
        if not (opens.given | closes.given).any():
            return ready, ready
        counts_on = np.maximum(opens.clock, closes.clock) >= DAY
        after = day.where(counts_on & ~is_early, after)
        now, is_dated = after.local % DAY, opens.are(Form.DATE)
        on_the_clock = ~counts_on & ~is_dated & ~closes.are(Form.DATE) & (not self.in_minutes)
        begin = np.where(opens.given, opens.clock, now)
        end = np.where(closes.given, closes.clock, begin)
        begin, end = self._past_midnight(on_the_clock, begin, end, now, ~is_early)
        start = self._instant(f"{stop}_open", opens.at(begin), after).where(opens.given, ready)
        if (follows := is_dated & closes.are(Form.CLOCK)).any():
            begin = start.local % DAY
            end = self._past_midnight(follows, begin, end, begin, ~follows)[1]
        close = self._instant(f"{stop}_close", closes.at(end), start.where(is_dated, after))
        close = close.where(closes.given, start)
        self._check_window(stop, close.utc < start.utc, opens, closes)
        return start, close

    def _past_midnight(
        self, rows: Mask, begin: Ints, end: Ints, now: Ints, may_move: Mask
    ) -> tuple[Ints, Ints]:
        longest = np.where(now > end, _LONG_NIGHT, _NIGHT)
        overnight = rows & (end < begin) & (end + DAY - begin <= longest)
        has_begun = overnight & may_move & (now <= end)
        tomorrow = rows & may_move & ~overnight & (end < now) & (begin + DAY - now <= _NIGHT)
        self._table.note_rows(overnight | tomorrow, "clock times were taken to run past midnight.")
        move = DAY * tomorrow - DAY * has_begun
        return begin + move, end + move + DAY * overnight

    def _instant(self, name: str, own: Stamps, day_of: Instants) -> Instants:
        if self.kind is Kind.MINUTES:
            return Instants(own.clock, own.offset)
        is_dated = own.are(Form.DATE)
        local = np.where(is_dated, own.midnight, day_of.local // DAY * DAY) + own.clock
        offset = np.where(is_dated, own.offset, day_of.offset)
        rows = own.given & self._table.bad.good
        found, is_unclear = self._zone.all_written(local, offset, rows, fixed=own.has_offset)
        self._table.reject(
            is_unclear,
            name,
            "a time at which the clocks change",
            lambda index: (
                f"{as_datetime(int(local[index])):%Y-%m-%d %H:%M} is skipped or repeated as the "
                f"clocks change in {self._zone.name}; write it with its offset, such as +01:00"
            ),
        )
        return found

    def _check_window(self, stop: str, is_reversed: Mask, opens: Stamps, closes: Stamps) -> None:
        table = self._table

        def why(index: int) -> str:
            name = f"{stop}_open" if opens.given[index] else "announce"
            event = "it opens" if opens.given[index] else "the order is announced"
            cause = (
                f"the window closes at {table.shown(index, f'{stop}_close')}, before {event} at "
                f"{table.shown(index, name)}"
            )
            if closes.form[index] != Form.CLOCK:
                return cause
            hours, minutes = divmod((closes.clock[index] + DAY) // 60_000, 60)
            return f"{cause}; if that is on the next day, write {hours}:{minutes:02}"

        table.reject(is_reversed, f"{stop}_close", "a window that closes before it opens", why)
