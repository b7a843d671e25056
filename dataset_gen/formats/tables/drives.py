"""A table of travel times: a square matrix, or a row for each pair of places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import Grid, Row, text_of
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
from dataset_gen.formats.tables.table import Table, numbers_of
from dataset_gen.formats.tables.times import duration
from dataset_gen.formats.tables.units import FACTORS, KNOWN, parse_title
from dataset_gen.model.limits import MAX_DRIVE, MAX_PLACES, MINUTE, Place, shown

FIELDS: Fields = {**place_fields("from", "to"), "minutes": "time"}

_SIDE: Fields = {name or "place": kind for name, kind in place_fields("").items()}
_ROWS_ABOVE = 20
_OUT_OF_RANGE = f"a travel time must be from 0 to {MAX_DRIVE // MINUTE:,} minutes"


@dataclass(frozen=True)
class Drives:
    """Travel times in ms, between places that have names, coordinates or both.

    Attributes:
        names: As `name_key` gives them.
        style: That of the coordinates, or `NAME` if there are none.
    """

    grid: Grid
    names: Sequence[str]
    style: Style
    coordinates: Sequence[Place]
    times: NDArray[np.float64]

    @property
    def styles(self) -> list[Style]:
        """How other tables may refer to these places."""
        return list(dict.fromkeys([Style.NAME] * bool(self.names) + [self.style]))


def read_drives(grids: Sequence[Grid], options: ImportOptions) -> Drives:
    header = find_header(grids, FIELDS, options.columns)
    if len(header.found) > 1:
        return _read_pairs(header, options)
    for grid in grids:
        if side := _matrix_header(grid):
            return _read_matrix(grid, side, options)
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
        below = grid.rows[index + 1 : index + 2 + MAX_PLACES]
        names = {name_key(text_of(each.cell(side))) for each in below}
        own = {column for name, column in _last_columns(row).items() if name in names} - {side}
        if own and 2 * len(own) >= len(names):
            cells = ["" if column in own else cell for column, cell in enumerate(row.cells)]
            cells[side] = "place"
            rows = [Row(row.number, cells), *grid.rows[index + 1 :]]
            return header_at(replace(grid, rows=rows), 0, _SIDE, {})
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
    free, columns = _last_columns(top), {}
    for row in rows:
        name = table.label(row, "place")
        if name_key(name) not in free:
            raise table.error(row, "place", f"{shown(name)} is repeated, or has no column")
        columns[name_key(name)] = free.pop(name_key(name))
    body = replace(table.grid, titles=[text_of(cell) for cell in top.cells])
    times = _matrix_times(body, [*columns.values()], body.titles[table.columns["place"]], options)
    coordinates = [read_pair(table, row, "", style) for row in rows if axes]
    return Drives(body, [*columns], style if axes else Style.NAME, coordinates, times)


def _matrix_times(
    grid: Grid, columns: list[int], corner: str, options: ImportOptions
) -> NDArray[np.float64]:
    name, unit = parse_title(corner)
    unit = unit or (name if name in KNOWN else "minutes")
    if unit not in FACTORS["time"]:
        raise InputError(f"{grid.source}: {unit!r}, in its first cell, is not a unit of time")
    grid.note(f"its times were taken to be in {unit}, from the row's place to the column's.")
    numbers, ms = numbers_of(grid, columns, options), FACTORS["time"][unit] * MINUTE
    times = np.zeros((len(columns), len(columns)))
    for line, row, own in zip(times, grid.rows, columns, strict=True):
        if row.cell(own) not in ("", "-") and numbers.at(row, own) != 0:
            raise grid.error(row, own, "the time from a place to itself must be 0")
        line[:] = [0 if column == own else numbers.at(row, column) * ms for column in columns]
        for wrong in np.flatnonzero((line < 0) | (line > MAX_DRIVE))[:1]:
            raise grid.error(row, columns[wrong], _OUT_OF_RANGE)
    return times.round()


def _read_pairs(header: Header, options: ImportOptions) -> Drives:
    style = style_in(header, ["from", "to"], list(Style))
    table = Table(header, [*style.columns("from", "to"), "minutes"], [], options)
    positions: dict[Spot, int] = {}
    given: dict[tuple[int, int], int] = {}
    for row in table.grid.rows:
        spots = (read_spot(table, row, prefix, style) for prefix in ("from", "to"))
        keys = (name_key(spot) if isinstance(spot, str) else spot for spot in spots)
        start, end = (positions.setdefault(key, len(positions)) for key in keys)
        time = duration(table, row, "minutes")
        if time > MAX_DRIVE:
            raise table.error(row, "minutes", _OUT_OF_RANGE)
        if start == end and time:
            raise table.error(row, "minutes", "the time from a place to itself must be 0")
        if given.setdefault((start, end), time) != time:
            raise table.error(row, "minutes", "an earlier row gives another time for this trip")
    _check_size(table.grid, len(positions))
    names = [spot for spot in positions if isinstance(spot, str)]
    coordinates = [spot for spot in positions if not isinstance(spot, str)]
    return Drives(table.grid, names, style, coordinates, _square(table.grid, [*positions], given))


def _square(
    grid: Grid, spots: list[Spot], given: dict[tuple[int, int], int]
) -> NDArray[np.float64]:
    times = np.full((len(spots), len(spots)), np.nan)
    times[tuple(zip(*given, strict=True))] = list(given.values())
    np.fill_diagonal(times, 0)
    if (missing := np.isnan(times)).any():
        times[missing] = times.T[missing]
        grid.note("a trip that is given in one direction was taken to be as long in the other.")
    if (missing := np.isnan(times)).any():
        start, end = (shown(spots[n]) for n in np.unravel_index(missing.argmax(), times.shape))
        raise InputError(f"{grid.source}: no row gives the time from {start} to {end}; add one")
    return times


def _check_size(grid: Grid, places: int) -> None:
    if places > MAX_PLACES:
        raise InputError(f"{grid.source}: {places:,} places, where the limit is {MAX_PLACES:,}")
