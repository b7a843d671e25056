"""A table that gives the coordinates of named places."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dataset_gen.formats.tables.grid import Grid, unreadable
from dataset_gen.formats.tables.header import Fields, find_header
from dataset_gen.formats.tables.options import ImportOptions
from dataset_gen.formats.tables.places import Style, name_key, place_fields, read_pairs, style_in
from dataset_gen.formats.tables.table import Table
from dataset_gen.formats.tables.usual_names import PLACES
from dataset_gen.model.limits import Place, shown

FIELDS: Fields = {name or "place": kind for name, kind in place_fields("").items()}


class PlaceTable(NamedTuple):
    """Both mappings go by `name_key`, in the order of the rows."""

    grid: Grid
    style: Style
    coordinates: dict[str, Place]
    names: dict[str, str]


def read_places(grids: Sequence[Grid], options: ImportOptions) -> PlaceTable:
    """A place without usable coordinates is left out, and so matters only if it is needed."""
    header = find_header(grids, FIELDS, options.columns, PLACES)
    style = style_in(header, [""], [Style.KM, Style.DEGREES])
    table = Table(header, ["place", *style.columns("")], [], options, patient=True)
    labels, pairs = table.labels("place"), read_pairs(table, "", style).tolist()
    is_nameless = np.array([not each for each in labels])
    table.reject(is_nameless, "place", "no name", lambda _: unreadable("", "a place's name"))
    if not table.bad.good.any():
        table.bad.refuse_first()
    if len(table.bad):
        table.grid.note(table.bad.report("were left out").removeprefix(f"{table.grid.source}: "))
    coordinates: dict[str, Place] = {}
    names: dict[str, str] = {}
    for index in np.flatnonzero(table.bad.good).tolist():
        key, (first, second) = name_key(labels[index]), pairs[index]
        if coordinates.setdefault(key, (first, second)) != (first, second):
            cause = f"an earlier row puts {shown(labels[index])} elsewhere; remove one"
            raise table.error(table.rows[index], "place", cause)
        names.setdefault(key, labels[index])
    return PlaceTable(table.grid, style, coordinates, names)
