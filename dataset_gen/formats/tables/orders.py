"""A table of orders."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dataset_gen.files import InputError
from dataset_gen.formats.tables.days import Day
from dataset_gen.formats.tables.grid import Grid, Row, natural
from dataset_gen.formats.tables.header import Fields, Header, find_header
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.places import Atlas, Spot, Style, place_fields, read_spot, style_in
from dataset_gen.formats.tables.table import Table
from dataset_gen.formats.tables.times import Instant, Zone, duration
from dataset_gen.formats.tables.timetable import NAMES, Kind, OrderTimes, Timetable
from dataset_gen.model.limits import MAX_LOAD, MAX_ORDERS, MAX_TIME, MINUTE, shown
from dataset_gen.model.scenario import Order, Stop

STOPS = ("pickup", "delivery")
_OPTIONAL: Fields = {
    "id": "other",
    "date": "other",
    "load": "load",
    "service": "time",
    "pickup_service": "time",
    "delivery_service": "time",
    "sequence": "load",
}
FIELDS: Fields = {**dict.fromkeys(NAMES, "time"), **place_fields(*STOPS), **_OPTIONAL}


class Entry(NamedTuple):
    """An order with the row that it came from."""

    order: Order
    row: Row


class OrderTable:
    """The orders in a table.

    Attributes:
        times: For each row, in order.
        spots: For each row, its pickup and its delivery.
    """

    def __init__(
        self, grids: Sequence[Grid], styles: Sequence[Style], zone: Zone, options: ImportOptions
    ) -> None:
        header = find_header(grids, FIELDS, options.columns)
        self.style = _style(header, styles)
        self.table = table = Table(
            header, [*NAMES, *self.style.columns(*STOPS)], _OPTIONAL, options
        )
        self._service = options.service_ms
        self.timetable = Timetable(table, options.dates, zone)
        rows = table.grid.rows
        if self.timetable.kind is not Kind.DATE:
            self._check_count(len(rows), "orders", "add their dates, so that it splits into days")
        self.times: list[OrderTimes] = []
        self.spots: list[tuple[Spot, ...]] = []
        for row in rows:
            self.times.append(self.timetable.read(row))
            self.spots.append(tuple(read_spot(table, row, stop, self.style) for stop in STOPS))
        if self.timetable.kind is Kind.MINUTES:
            self._check_minutes()

    def on(self, day: Day, atlas: Atlas) -> list[Entry]:
        """A day's orders, in an order that does not depend on the rows'."""
        self._check_count(len(day.orders), "orders in one day", "split it by area")
        entries = [
            self._entry(index, times, day.zero, atlas) for index, times in day.orders.items()
        ]
        rows: dict[str, int] = {}
        for order, row in entries:
            if order.id and (first := rows.setdefault(order.id, row.number)) != row.number:
                cause = f"row {first} has the id {shown(order.id)} too; rename one"
                raise self.table.error(row, "id", cause)
        return sorted(entries, key=self._rank)

    def _rank(self, entry: Entry) -> tuple[object, ...]:
        order, row = entry
        given = self.table.gives(row, "sequence", "0")
        return rank(order, self.table.number(row, "sequence") if given else 0)

    def _entry(self, index: int, times: OrderTimes, zero: Instant, atlas: Atlas) -> Entry:
        table, row = self.table, self.table.grid.rows[index]
        announce, *windows = self._since(zero, row, times)
        pickup, delivery = (
            Stop(
                *atlas.place_at(table, row, self.style.columns(stop)[0], spot),
                windows[2 * n],
                windows[2 * n + 1],
                self._service_at(row, stop),
            )
            for n, (stop, spot) in enumerate(zip(STOPS, self.spots[index], strict=True))
        )
        load = table.number(row, "load", 0, MAX_LOAD) if table.gives(row, "load", "0") else 0.0
        return Entry(Order(announce, pickup, delivery, load, table.label(row, "id")), row)

    def _since(self, zero: Instant, row: Row, times: OrderTimes) -> list[int]:
        spans = [time.utc - zero.utc for time in times]
        if min(spans) >= 0 and max(spans) <= MAX_TIME:
            return spans
        for name, span in zip(NAMES, spans, strict=True):
            if span > MAX_TIME:
                raise self.table.error(row, name, "it is more than a year after time 0")
            if span < 0 and name.endswith("close"):
                cause = "the window closes before time 0; check it, or give an earlier --start"
                raise self.table.error(row, name, cause)
        self.table.grid.note_row(row, "announced or open before time 0, and so from time 0 on.")
        return [max(span, 0) for span in spans]

    def _service_at(self, row: Row, stop: str) -> int:
        table, usual = self.table, f"{self._service / MINUTE:g} minutes"
        if table.gives(row, f"{stop}_service", "service" if "service" in table.columns else usual):
            return duration(table, row, f"{stop}_service")
        return (
            duration(table, row, "service") if table.gives(row, "service", usual) else self._service
        )

    def _check_minutes(self) -> None:
        table, rows = self.table, self.table.grid.rows
        if _ends_in_totals(self.times):
            cause = "this row's times are the sums of those above; remove the totals"
            raise table.error(rows[-1], "announce", cause)
        if not table.unit("announce") and all(map(_counts_days, self.times)):
            raise table.error(
                rows[0],
                "announce",
                "the times look like a spreadsheet's dates as plain numbers; format them as "
                "dates, or title the column 'announce (min)' if they are minutes",
            )

    def _check_count(self, count: int, what: str, cure: str) -> None:
        if count > MAX_ORDERS:
            source = self.table.grid.source
            raise InputError(f"{source}: {count:,} {what}; the limit is {MAX_ORDERS:,}, so {cure}")


def rank(order: Order, sequence: float = 0) -> tuple[object, ...]:
    """Orders that are announced together go by `sequence`, then id, then their other values."""
    return order.announce, sequence, natural(order.id), order


def _style(header: Header, allowed: Sequence[Style]) -> Style:
    style = style_in(header, STOPS, allowed)
    complete = [each for each in Style if header.found.keys() >= set(each.columns(*STOPS))]
    if complete and not set(complete) & set(allowed):
        wanted = ", ".join(style.columns(*STOPS))
        raise InputError(
            f"{header.grid.source}, row {header.row.number}: give places in the columns {wanted}, "
            "or give --travel-times that write places as this table does"
        )
    return style


def _counts_days(times: OrderTimes) -> bool:
    """Whether, taken as days from 1900, the times fall in our century and within ten days."""
    first, last = min(times).utc / MINUTE, max(times).utc / MINUTE
    return 36_500 < first < 73_000 and last - first < 10


def _ends_in_totals(times: Sequence[OrderTimes]) -> bool:
    *others, last = ([time.utc for time in order] for order in times)
    sums = [sum(column) for column in zip(*others, strict=True)]
    pairs = zip(sums, last, strict=False)
    return (
        len(others) >= 3 and all(math.isclose(a, b, rel_tol=1e-3) for a, b in pairs) and any(last)
    )
