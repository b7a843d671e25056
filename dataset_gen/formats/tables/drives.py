"""A table of travel times: a square matrix, or a row for each pair of places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables import place_table
from dataset_gen.formats.tables.grid import Grid, text_of
from dataset_gen.formats.tables.header import Fields, Header, find_header, header_at
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.places import (
    Spot,
    Style,
    name_key,
    place_fields,
    read_pair,
    read_spot,
    style_in,
)
from dataset_gen.formats.tables.rows import Row, Rows
from dataset_gen.formats.tables.table import NOTHING, Table, numbers_of
from dataset_gen.formats.tables.times import duration
from dataset_gen.formats.tables.units import FACTORS, KNOWN, parse_title, stated
from dataset_gen.formats.tables.usual_names import DRIVES
from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import MAX_DRIVE, MAX_PLACES, MINUTE, Place, shown

FIELDS: Fields = {**place_fields("from", "to"), "minutes": "time"}

_NO_ROUTE = NOTHING | {"", "inf", "Inf", "INF", "Infinity", "∞", "#N/A"}
_ROWS_ABOVE = 20
_OUT_OF_RANGE = f"a travel time must be from 0 to {MAX_DRIVE // MINUTE:,} minutes; see --unit"


@dataclass(frozen=True)
class Drives:
    """Travel times in ms, between places that have names, coordinates or both.

    Attributes:
        style: That of the coordinates, or `NAME` if there are none.
        times: Not finite where there is no time.
        has_unit: Whether the file or the user states the unit of the times.
        may_coincide: Whether two places may have the same coordinates.
        is_numbered: Whether the names are only the numbers of the rows.
        tolerance: The km by which other tables' coordinates may differ from these.
        cells: For a matrix, the row and the column of each place, by `name_key`.
    """

    grid: Grid
    names: Sequence[str]
    style: Style
    coordinates: Sequence[Place]
    times: Floats
    has_unit: bool
    may_coincide: bool = False
    is_numbered: bool = False
    tolerance: float = 0
    cells: Mapping[str, tuple[int, int]] = field(default_factory=dict)

    def label(self, place: int) -> Spot:
        return name_key(self.names[place]) if self.names else self.coordinates[place]

    def why_missing(self, start: int, end: int) -> str:
        first, second = self.label(start), self.label(end)
        trip = f"from {shown(first)} to {shown(second)}"
        if self.cells:
            row, column = self.grid.rows[self.cells[str(first)][0]], self.cells[str(second)][1]
            content = shown(text_of(row.cell(column))) if row.cell(column) else "empty"
            return f"{self.grid.place(row, column)}: it is {content}, so there is no time {trip}"
        if np.isnan(self.times[start, end]):
            return f"{self.grid.source}: no row gives the time {trip}"
        return f"{self.grid.source}: it has no route {trip}"

    @property
    def styles(self) -> list[Style]:
        """How other tables may refer to these places."""
        return list(dict.fromkeys([Style.NAME] * bool(self.names) + [self.style]))


def read_drives(grids: Sequence[Grid], options: ImportOptions) -> Drives:
    header = find_header(grids, FIELDS, options.columns, {})
    for grid in [header.grid] if header.found else grids:
        pairs = find_header([grid], FIELDS, options.columns, DRIVES)
        if len(header.found) > 1 or ("minutes" in pairs.found and len(pairs.found) > 2):
            return _read_pairs(pairs, options)
    for grid in grids:
        if side := _matrix_header(grid):
            return _read_matrix(grid, side, options)
    if len((header := find_header([header.grid], FIELDS, options.columns, DRIVES)).found) > 1:
        return _read_pairs(header, options)
    raise InputError(
        f"{header.grid.source}: not a table of travel times; give the columns from, to and "
        "minutes, or a row and a column for each place, with the same names in the first "
        "column and the header"
    )


def _matrix_header(grid: Grid) -> Header | None:
    """The first row that repeats the names of most rows below it, without those titles."""
    for index, row in enumerate(grid.rows[:_ROWS_ABOVE]):
        titles = [name_key(text_of(cell)) for cell in row.cells]
        side = titles.index("place") if "place" in titles else 0
        below = Rows.of(grid.rows[index + 1 : index + 2 + MAX_PLACES]).column(side)
        names = {name_key(text_of(cell)) for cell in below}
        own = {column for name, column in _last_columns(row).items() if name in names} - {side}
        if own and 2 * len(own) >= len(names):
            cells = ["" if column in own else cell for column, cell in enumerate(row.cells)]
            cells[side] = "place"
            rows = [Row(row.number, cells), *grid.rows[index + 1 :]]
            return header_at(replace(grid, rows=rows), 0, place_table.FIELDS, {})
    return None


def _last_columns(header: Row) -> dict[str, int]:
    """A place may be named X, and its column then comes after the coordinate's."""
    return {name_key(text_of(cell)): n for n, cell in enumerate(header.cells) if cell != ""}


def _read_matrix(grid: Grid, header: Header, options: ImportOptions) -> Drives:
    style = style_in(header, [""], [Style.KM, Style.DEGREES])
    axes = style.columns("") if header.found.keys() >= set(style.columns("")) else []
    table = Table(header, ["place", *axes], [], options)
    rows = table.grid.rows
    _check_size(grid, len(rows))
    top = next(row for row in grid.rows if row.number == header.row.number)
    free, columns, names = _last_columns(top), {}, []
    for row in rows:
        name = table.label(row, "place")
        if name_key(name) not in free:
            raise table.error(row, "place", f"{shown(name)} is repeated, or has no column")
        columns[name_key(name)] = free.pop(name_key(name))
        names.append(name)
    body = replace(table.grid, titles=[text_of(cell) for cell in top.cells])
    corner = body.titles[table.columns["place"]]
    unit = stated(options.units, "time", "minutes", corner)
    unit = parse_title(corner).name if parse_title(corner).name in KNOWN and not unit else unit
    times = _matrix_times(body, [*columns.values()], unit or "minutes", options)
    coordinates = [read_pair(table, row, "", style) for row in rows if axes]
    cells = {name: (row, column) for row, (name, column) in enumerate(columns.items())}
    style = style if axes else Style.NAME
    return Drives(body, names, style, coordinates, times, bool(unit), cells=cells)


def _matrix_times(grid: Grid, columns: list[int], unit: str, options: ImportOptions) -> Floats:
    if unit not in FACTORS["time"]:
        raise InputError(f"{grid.source}: {unit!r}, in its first cell, is not a unit of time")
    grid.note(f"its times were taken to be in {unit}, from the row's place to the column's.")
    numbers, ms = numbers_of(grid, columns, options), FACTORS["time"][unit] * MINUTE
    times = np.zeros((len(columns), len(columns)))
    for line, row, own in zip(times, grid.rows, columns, strict=True):
        line[:] = [np.inf if row.cell(n) in _NO_ROUTE else numbers.at(row, n) * ms for n in columns]
        if row.cell(own) not in _NO_ROUTE and numbers.at(row, own) != 0:
            raise grid.error(row, own, "the time from a place to itself must be 0")
        for wrong in np.flatnonzero(np.isfinite(line) & ((line < 0) | (line > MAX_DRIVE)))[:1]:
            raise grid.error(row, columns[wrong], _OUT_OF_RANGE)
    np.fill_diagonal(times, 0)
    return times.round()


def _read_pairs(header: Header, options: ImportOptions) -> Drives:
    style = style_in(header, ["from", "to"], list(Style))
    table = Table(header, [*style.columns("from", "to"), "minutes"], [], options)
    positions: dict[Spot, tuple[int, Spot]] = {}
    given: dict[tuple[int, int], float] = {}

    def position(spot: Spot) -> int:
        key = name_key(spot) if isinstance(spot, str) else spot
        return positions.setdefault(key, (len(positions), spot))[0]

    for row in table.grid.rows:
        start, end = (position(read_spot(table, row, prefix, style)) for prefix in ("from", "to"))
        has_route = table.cell(row, "minutes") not in _NO_ROUTE
        time = duration(table, row, "minutes") if has_route else np.inf
        if has_route and time > MAX_DRIVE:
            raise table.error(row, "minutes", _OUT_OF_RANGE)
        if has_route and start == end and time:
            raise table.error(row, "minutes", "the time from a place to itself must be 0")
        if given.setdefault((start, end), time) != time:
            raise table.error(row, "minutes", "an earlier row gives another time for this trip")
    _check_size(table.grid, len(positions))
    names = [spot for _, spot in positions.values() if isinstance(spot, str)]
    coordinates = [spot for _, spot in positions.values() if not isinstance(spot, str)]
    times = _square(table.grid, len(positions), given)
    return Drives(table.grid, names, style, coordinates, times, bool(table.unit("minutes")))


def _square(grid: Grid, size: int, given: dict[tuple[int, int], float]) -> Floats:
    times = np.full((size, size), np.nan)
    times[tuple(zip(*given, strict=True))] = list(given.values())
    np.fill_diagonal(times, 0)
    if (one_way := np.isnan(times) & np.isfinite(times.T)).any():
        times[one_way] = times.T[one_way]
        grid.note("a trip that is given in one direction was taken to be as long in the other.")
    return times


def _check_size(grid: Grid, places: int) -> None:
    if places > MAX_PLACES:
        raise InputError(f"{grid.source}: {places:,} places, where the limit is {MAX_PLACES:,}")
