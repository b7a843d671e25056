"""A table of travel times: a square matrix, or a row for each pair of places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dataset_gen.files import InputError
from dataset_gen.limits import MAX_DRIVE, MAX_PLACES, MINUTE, Place, shown
from dataset_gen.tables.grid import Grid, Row, filled, text_of
from dataset_gen.tables.header import Fields, Header, find_header, header_at
from dataset_gen.tables.options import ImportOptions
from dataset_gen.tables.places import Spot, Style, place_fields, read_pair, read_spot, style_in
from dataset_gen.tables.table import Table, numbers_of
from dataset_gen.tables.times import duration
from dataset_gen.tables.units import FACTORS, parse_title

FIELDS: Fields = {**place_fields("from", "to"), "minutes": "time"}

_COORDINATES: Fields = {name: kind for name, kind in place_fields("").items() if name}
_ROWS_ABOVE = 20
_OUT_OF_RANGE = f"a travel time must be from 0 to {MAX_DRIVE // MINUTE:,} minutes"


@dataclass(frozen=True)
class Drives:
    """Travel times in ms, between places that have names, coordinates or both.

    Attributes:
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
        if (index := _matrix_header(grid)) is not None:
            return _read_matrix(grid, index, options)
    raise InputError(
        f"{header.grid.source}: not a table of travel times; give the columns from, to and "
        "minutes, or a row and a column for each place, with the same names in the first "
        "column and the header"
    )


def _matrix_header(grid: Grid) -> int | None:
    """The position of a row that ends in one title for each row below it, with their names."""
    for index, row in enumerate(grid.rows[:_ROWS_ABOVE]):
        below = grid.rows[index + 1 :]
        titles = filled(Row(0, row.cells[1:]))
        if below and len(titles) - len(below) in (0, 2):
            shared = {each.cells[0] for each in below}.intersection(titles)
            if 2 * len(shared) >= len(below):
                return index
    return None


def _read_matrix(grid: Grid, index: int, options: ImportOptions) -> Drives:
    top, rows = grid.rows[index], grid.rows[index + 1 :]
    _check_size(grid, len(rows))
    titles = [text_of(cell) for cell in top.cells]
    body = replace(grid, rows=rows, titles=titles)
    first = 1 + len(filled(Row(0, top.cells[1:]))) - len(rows)
    column_of = {titles[column]: column for column in range(first, first + len(rows))}
    names = [text_of(row.cells[0]) for row in rows]
    columns = []
    for row, name in zip(rows, names, strict=True):
        if name not in column_of:
            raise body.error(row, 0, f"{shown(name)} is repeated, or has no column of its own")
        if len(filled(Row(0, row.cells[first + len(rows) :]))):
            raise body.error(row, first + len(rows), "the row has more cells than the header")
        columns.append(column_of.pop(name))
    times = _matrix_times(body, columns, options)
    if first == 1:
        return Drives(body, names, Style.NAME, [], times)
    side = replace(grid, rows=[Row(row.number, ["", *row.cells[1:first]]) for row in [top, *rows]])
    header = header_at(side, 0, _COORDINATES, {})
    style = style_in(header, [""], [Style.KM, Style.DEGREES])
    table = Table(header, style.columns(""), [], options)
    return Drives(body, names, style, [read_pair(table, row, "", style) for row in rows], times)


def _matrix_times(grid: Grid, columns: list[int], options: ImportOptions) -> NDArray[np.float64]:
    corner = parse_title(grid.titles[0])
    unit = corner.unit or (corner.name if corner.name in FACTORS["time"] else "minutes")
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
        start, end = (
            positions.setdefault(read_spot(table, row, prefix, style), len(positions))
            for prefix in ("from", "to")
        )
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
