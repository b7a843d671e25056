"""A table of vehicles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dataset_gen.files import InputError
from dataset_gen.formats.tables.days import Day
from dataset_gen.formats.tables.geography import Geography
from dataset_gen.formats.tables.grid import Grid, natural, text_of
from dataset_gen.formats.tables.header import Fields, Header, find_header
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.places import Style, place_fields, read_spot, style_in
from dataset_gen.formats.tables.rows import Row
from dataset_gen.formats.tables.shifts import Shifts
from dataset_gen.formats.tables.table import Table
from dataset_gen.formats.tables.times import Zone
from dataset_gen.formats.tables.timetable import Kind
from dataset_gen.formats.tables.usual_names import VEHICLES
from dataset_gen.model.limits import MAX_LOAD, MAX_SPEED, MAX_VEHICLES, MIN_SPEED, Place
from dataset_gen.model.vehicles import Vehicle

FIELDS: Fields = {
    "vehicle": "other",
    "count": "load",
    **place_fields("start", "end"),
    "shift_start": "time",
    "shift_end": "time",
    "speed": "speed",
    "capacity": "load",
}

# For these two, a name that the user gives is the one in the table of orders.
_AS_IN_ORDERS: Fields = {"id": "other", "date": "other"}
_MAX_ROSTER = 100 * MAX_VEHICLES  # Vehicles on all days together.


class Usual(NamedTuple):
    """What holds for a vehicle where the table is silent."""

    day: int
    speed: float
    capacity: float


class FleetTable:
    """The vehicles in a table, whose shifts are fitted to each day."""

    def __init__(
        self, grids: Sequence[Grid], geography: Geography, usual: Usual, options: ImportOptions
    ) -> None:
        header = find_header(grids, {**FIELDS, **_AS_IN_ORDERS}, _mapping(options), VEHICLES)
        header = header.without(["vehicle"] * ("id" in header.found))
        self._geography, self._usual = geography, usual
        self._style = _style(header, geography.styles)
        ends = [end for end in ("start", "end") if _has_any(header, self._style.columns(end))]
        self._label = "vehicle" if "vehicle" in header.found else "id"
        optional = [self._label, "count", "date", "shift_start", "shift_end", "speed", "capacity"]
        self.table = Table(header, self._style.columns(*ends), optional, options)
        self._total = 0
        self._vehicles = {row.number: self._read(row) for row in self.table.rows}
        working = [row for row in self.table.rows if self._vehicles[row.number]]
        self._shifts = Shifts(self.table, options.dates, working)

    def on(self, day: Day, kind: Kind, zone: Zone, length: int) -> tuple[Vehicle, ...]:
        """The vehicles that work on a day of this length, in an order that is not the rows'."""
        shifts = self._shifts.on(day, kind, zone, length).items()
        fleet = [
            each._replace(shift=shift) for row, shift in shifts for each in self._vehicles[row]
        ]
        source = self.table.grid.source
        if not fleet:
            name = day.label or (day.date if kind is Kind.DATE else "")
            when = f" on {name}" if name else ""
            raise InputError(f"{source}: no vehicle works{when}; add one")
        if len(fleet) > MAX_VEHICLES:
            raise InputError(f"{source}: {len(fleet):,} vehicles; the limit is {MAX_VEHICLES:,}")
        return tuple(sorted(fleet, key=_rank))

    def _read(self, row: Row) -> list[Vehicle]:
        table, usual = self.table, self._usual
        start = self._place(row, "start", "the depot") or self._geography.depot
        end = None if self._has_no_end(row) else self._place(row, "end", "the start") or start
        speed, capacity = usual.speed, usual.capacity
        if table.gives(row, "speed", f"{speed:g} km/h"):
            speed = table.number(row, "speed", MIN_SPEED, MAX_SPEED)
        if table.gives(row, "capacity", "unlimited" if math.isinf(capacity) else f"{capacity:g}"):
            capacity = table.number(row, "capacity", 0, MAX_LOAD)
        label, count = table.label(row, self._label), self._count(row)
        labels = [f"{label}-{n + 1}" if label and count > 1 else label for n in range(count)]
        return [Vehicle(start, end, (0, usual.day), speed, capacity, each) for each in labels]

    def _count(self, row: Row) -> int:
        if not self.table.gives(row, "count", "1"):
            return 1
        count = self.table.number(row, "count", 0, MAX_VEHICLES)
        if not count.is_integer():
            raise self.table.error(row, "count", f"{count:g} is not a whole number")
        self._total += int(count)
        if self._total > _MAX_ROSTER:
            raise self.table.error(row, "count", f"a day has at most {MAX_VEHICLES:,} vehicles")
        return int(count)

    def _has_no_end(self, row: Row) -> bool:
        cells = {text_of(self.table.cell(row, name)).lower() for name in self._style.columns("end")}
        return cells - {""} == {"none"}

    def _place(self, row: Row, prefix: str, otherwise: str) -> Place | None:
        first, *_ = names = self._style.columns(prefix)
        if all(self.table.cell(row, name) == "" for name in names):
            self.table.gives(row, first, otherwise)
            return None
        spot = read_spot(self.table, row, prefix, self._style)
        return self._geography.atlas.place_at(self.table, row, first, spot)


def _rank(vehicle: Vehicle) -> tuple[object, ...]:
    start, end, *rest = vehicle
    return natural(vehicle.id), start, end or (), rest


def _mapping(options: ImportOptions) -> dict[str, str]:
    return {name: title for name, title in options.columns.items() if name in FIELDS}


def _has_any(header: Header, names: Sequence[str]) -> bool:
    return any(name in header.found for name in names)


def _style(header: Header, allowed: Sequence[Style]) -> Style:
    if not header.found.keys() - _AS_IN_ORDERS.keys():
        raise InputError(
            f"{header.grid.source}: not a table of vehicles; give a header with some of vehicle, "
            "count, start_x, start_y, end_x, end_y, shift_start, shift_end, speed and capacity"
        )
    style = style_in(header, ["start", "end"], [*allowed, *Style])
    if style not in allowed:
        wanted = " and ".join(allowed[0].columns("start"))
        raise InputError(
            f"{header.grid.source}, row {header.row.number}: write places as the orders do, in "
            f"{wanted}, and times in shift_start and shift_end"
        )
    return style
