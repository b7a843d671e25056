"""`gphh import`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gphh.cli.terminal import plain, say

if TYPE_CHECKING:
    from gphh import Imported


def import_(
    file: Annotated[
        Path,
        Argument(
            metavar="FILE",
            help="A table of orders (CSV, TSV, xlsx), VROOM's JSON, an instance or a scenario.",
        ),
    ],
    out: Annotated[
        str,
        Option(metavar="SCENARIO", help="A .json, .scen or .csv file, or a folder for many days."),
    ],
    vehicles: Annotated[int | None, Option(help="How many there are.  [default: 10]")] = None,
    speed: Annotated[float | None, Option(help="In km/h.  [default: 50]")] = None,
    depot: Annotated[
        str | None, Option(metavar="X,Y", help="Or LAT,LON, or a place's name.  [default: 5,5]")
    ] = None,
    day: Annotated[
        float | None, Option(help="Its length in minutes.  [default: 240, or what the orders need]")
    ] = None,
    service: Annotated[float | None, Option(help="Minutes at each stop.  [default: 5]")] = None,
    capacity: Annotated[float | None, Option(help="The most load in one vehicle.")] = None,
    fleet: Annotated[Path | None, Option(metavar="FILE", help="A table of vehicles.")] = None,
    travel_times: Annotated[
        Path | None, Option(metavar="FILE", help="A table of travel times, or OSRM's JSON.")
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="OURS=YOURS", help="The file's name for a column: announce=created."),
    ] = None,
    start: Annotated[
        str | None,
        Option(metavar="TIME", help="Time 0, such as 08:00.  [default: the first order's hour]"),
    ] = None,
    zone: Annotated[str | None, Option(help="The time zone, such as Europe/Brussels.")] = None,
    dates: Annotated[str | None, Option(help="dmy, mdy or ymd, if dates leave it open.")] = None,
    decimal: Annotated[str | None, Option(help="point or comma, if numbers leave it open.")] = None,
    encoding: Annotated[str | None, Option(help="A code page, such as cp1250.")] = None,
    sheet: Annotated[str | None, Option(help="The workbook's sheet with the orders.")] = None,
    announce: Annotated[
        str | None,
        Option(
            metavar="RULE",
            help="For a static instance: open-MINUTES, close-MINUTES or zero.  [default: open-60]",
        ),
    ] = None,
    pickup_within: Annotated[
        float | None, Option(metavar="MIN", help="The pickup window, where the table has none.")
    ] = None,
    deliver_within: Annotated[
        float | None, Option(metavar="MIN", help="The delivery window, where the table has none.")
    ] = None,
    drive_allowance: Annotated[
        float | None,
        Option(metavar="MIN", help="Added to that for each minute of the direct drive."),
    ] = None,
    unit: Annotated[
        list[str] | None,
        Option(metavar="[COLUMN=]UNIT", help="The unit of plain numbers: s, m, or service=s."),
    ] = None,
    places: Annotated[
        Path | None, Option(metavar="FILE", help="A table with the coordinates of named places.")
    ] = None,
    skip_bad_rows: Annotated[
        bool, Option("--skip-bad-rows", help="Leave them out, and list them in a file.")
    ] = False,
    radius: Annotated[
        float | None,
        Option(
            metavar="KM", help="Places farther from the middle are bad.  [default: by the data]"
        ),
    ] = None,
    roads: Annotated[
        Path | None, Option(metavar="FILE.osm.pbf", help="Drive on this map's roads.")
    ] = None,
    profile: Annotated[str | None, Option(help="car, bicycle or foot.  [default: car]")] = None,
    road_within: Annotated[
        float | None,
        Option(metavar="METRES", help="Places farther from a road are bad.  [default: 250]"),
    ] = None,
    map_file: Annotated[
        Path | None, Option("--map", metavar="FILE", help="Draw the busiest day: .png, .svg, .pdf.")
    ] = None,
) -> None:
    """Turn your orders, or a published instance, into scenarios.

    A table needs the time at which each order came, and its two places: as in announce, pickup_x,
    pickup_y, delivery_x and delivery_y, with _lat and _lon, or by name. Most usual titles are
    recognised. It may have pickup_open, pickup_close, delivery_open, delivery_close, id, date, load
    and service. Times are minutes, clock times, dates or Unix times, and places are km. Other
    formats keep their own fleet, but for the options that you give.
    """
    from dataset_gen.formats.tables.options import ImportOptions
    from gphh.fleet.scenarios.importing import import_file, without_garbage_collection

    options = ImportOptions(
        vehicles=vehicles,
        speed=speed,
        depot=depot,
        day=day,
        service=service,
        capacity=capacity,
        fleet=fleet,
        travel_times=travel_times,
        columns=_mapping(column or []),
        start=start,
        zone=zone,
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        announce=announce,
        pickup_within=pickup_within,
        deliver_within=deliver_within,
        drive_allowance=drive_allowance,
        units=_units(unit or []),
        places=places,
        skip_bad_rows=skip_bad_rows,
        radius=radius,
        roads=roads,
        profile=profile,
        road_within=road_within,
    )
    with without_garbage_collection():  # Until the days are gone again.
        _report(import_file(file, out, options, map_file=map_file), out)


def _report(imported: Imported, out: str) -> None:
    for line in (*imported.notes, *imported.summary):
        say("\n".join(map(plain, line.split("\n"))))
    days, orders = len(imported.scenarios), sum(len(each.orders) for each in imported.scenarios)
    where = f"in {days:,} days to {out}" if days > 1 else f"to {imported.paths[0]}"
    report = f"Wrote {orders:,} order{'s' * (orders > 1)} {plain(where)}"
    # Where the scenario itself goes to standard output, nothing else may.
    (print if imported.paths[0].is_file() and out != "/dev/stdout" else say)(report)


def _mapping(pairs: list[str]) -> dict[str, str]:
    from gphh._support.errors import InputError

    mapping: dict[str, str] = {}
    for pair in pairs:
        ours, equals, theirs = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(
                f"--column: write OURS=YOURS, as in announce=created, not {pair!r:.80}"
            )
        if mapping.setdefault(ours.lower(), theirs) != theirs:
            raise InputError(f"--column: {ours!r:.80} is given twice; leave one out")
    return mapping


def _units(given: list[str]) -> dict[str, str]:
    """A unit alone holds for every column of its quantity."""
    from dataset_gen.formats.tables.units import quantity_of
    from gphh._support.errors import InputError

    units: dict[str, str] = {}
    for text in given:
        name, _, unit = (part.strip() for part in text.rpartition("="))
        name = name or quantity_of(unit) or "any column"
        if units.setdefault(name, unit) != unit:
            raise InputError(f"--unit: {name!r:.80} is given two units; name each column")
    return units
