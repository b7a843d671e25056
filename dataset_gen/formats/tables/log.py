"""Scenarios from a table of orders, with any tables of vehicles and travel times."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from dataset_gen.files import InputError
from dataset_gen.formats.tables import drives, fleet, orders
from dataset_gen.formats.tables.days import MAX_DAYS, Day, split_into_days
from dataset_gen.formats.tables.fleet import FleetTable, Usual
from dataset_gen.formats.tables.geography import Geography, open_country, road_network
from dataset_gen.formats.tables.grid import Grid
from dataset_gen.formats.tables.moments import DAY
from dataset_gen.formats.tables.options import DEFAULT_SPEED, DEFAULT_VEHICLES, ImportOptions
from dataset_gen.formats.tables.orders import Entry, OrderTable
from dataset_gen.formats.tables.places import Style
from dataset_gen.formats.tables.plausibility import note_implausible
from dataset_gen.formats.tables.reading import read_grids
from dataset_gen.formats.tables.times import Zone
from dataset_gen.formats.tables.timetable import Kind
from dataset_gen.model.classes import DEFAULT_DAY
from dataset_gen.model.limits import HOUR, MINUTE, shown
from dataset_gen.model.scenario import Scenario
from dataset_gen.model.vehicles import Vehicle


class Log(NamedTuple):
    """A scenario for each day, named by its date if it has one, and notes for the user."""

    scenarios: list[Scenario]
    notes: list[str]


def read_log(grids: Sequence[Grid], options: ImportOptions) -> Log:
    """The scenarios of the table of orders that is among `grids`."""
    _check_names(options)
    zone = Zone(options.zone)
    table, geography, read = _orders_on_a_map(grids, zone, options)
    grid, kind = table.table.grid, table.timetable.kind
    vehicles = None
    if options.fleet is not None:
        sheets = read_grids(Path(options.fleet), encoding=options.encoding)
        vehicles = FleetTable(sheets, geography, _usual(options), options)
        read.append(vehicles.table.grid)
        _check_load_units(table, vehicles)
    days = split_into_days(table.times, table.timetable, zone, options)
    if len(days) > MAX_DAYS:
        raise InputError(
            f"{grid.source}: {len(days):,} days; the limit is {MAX_DAYS:,}, so split it"
        )
    grid.note(_time_zero(days, table, zone))
    scenarios = [
        _scenario(table, day, geography, vehicles.on(day, kind, zone) if vehicles else (), options)
        for day in days
    ]
    return Log(scenarios, [note for each in read for note in each.notes])


def _usual(options: ImportOptions) -> Usual:
    capacity = math.inf if options.capacity is None else options.capacity
    return Usual(options.day_ms or DEFAULT_DAY, options.speed or DEFAULT_SPEED, capacity)


def _scenario(
    table: OrderTable,
    day: Day,
    geography: Geography,
    team: tuple[Vehicle, ...],
    options: ImportOptions,
) -> Scenario:
    entries, usual = table.on(day, geography.atlas), _usual(options)
    _check_loads(table, entries, max((each.capacity for each in team), default=usual.capacity))
    depot = geography.depot or (team[0].start if team else None)
    if depot is None:
        raise InputError(f"{options.travel_times}: say which place is the depot with --depot")
    scenario = Scenario(
        orders=tuple(entry.order for entry in entries),
        vehicles=len(team) or options.vehicles or DEFAULT_VEHICLES,
        depot=depot,
        speed=usual.speed,
        day=options.day_ms or max((each.shift[1] for each in team), default=0) or usual.day,
        capacity=math.inf if team else usual.capacity,
        fleet=team,
        travel_times=geography.travel_times,
        name=day.date if table.timetable.kind is Kind.DATE else "",
    )
    note_implausible(table.table.grid, scenario, entries, table.style is Style.KM)
    return scenario


def _orders_on_a_map(
    grids: Sequence[Grid], zone: Zone, options: ImportOptions
) -> tuple[OrderTable, Geography, list[Grid]]:
    """With the grids that were read for it."""
    if options.travel_times is None:
        table = OrderTable(grids, [Style.KM, Style.DEGREES], zone, options)
        spots = [spot for pair in table.spots for spot in pair]
        grid = table.table.grid
        return table, open_country(grid, table.style, spots, options), [grid]
    sheets = read_grids(Path(options.travel_times), encoding=options.encoding)
    times = drives.read_drives(sheets, options)
    table = OrderTable(grids, times.styles, zone, options)
    return table, road_network(times, options), [table.table.grid, times.grid]


def _check_names(options: ImportOptions) -> None:
    known = [*orders.FIELDS]
    known += fleet.FIELDS if options.fleet is not None else ()
    known += drives.FIELDS if options.travel_times is not None else ()
    for name in options.columns:
        if name not in known:
            raise InputError(
                f"--column: {shown(name)} is not one of our names, which come before the '=': "
                f"{', '.join(known)}"
            )


def _check_load_units(table: OrderTable, vehicles: FleetTable) -> None:
    loads, capacities = table.table.unit("load"), vehicles.table.unit("capacity")
    if loads and capacities and loads != capacities:
        raise InputError(
            f"{vehicles.table.grid.source}: capacities are in {capacities}, but the loads in "
            f"{loads}; give both in one unit"
        )


def _check_loads(table: OrderTable, entries: Sequence[Entry], capacity: float) -> None:
    for order, row in entries:
        if order.load > capacity:
            cause = f"{order.load:g} fits no vehicle; the largest capacity is {capacity:g}"
            raise table.table.error(row, "load", cause)


def _time_zero(days: Sequence[Day], table: OrderTable, zone: Zone) -> str:
    first, kind = days[0], table.timetable.kind
    if kind is Kind.MINUTES:
        return f"times are minutes, and time 0 is minute {first.zero.utc / MINUTE:g}."
    clock = _clock(first.zero.local % DAY)
    if zone.name:
        clock += f" ({zone.name})"
    elif table.timetable.has_offsets and len({day.zero.offset for day in days}) == 1:
        clock += f" (UTC{'-' if first.zero.offset < 0 else '+'}{_clock(abs(first.zero.offset))})"
    if len(days) > 1:
        cut = _clock(first.dawn % DAY)
        return f"split into days at {cut}; time 0 is {clock} of each, unless --start sets another."
    date = f" on {first.date}" if kind is Kind.DATE else ""
    return f"time 0 is {clock}{date}, unless --start sets another."


def _clock(ms: int) -> str:
    return f"{ms // HOUR:02}:{ms % HOUR // MINUTE:02}"
