"""The one map on which the orders, the vehicles and the travel times lie."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dataset_gen.files import InputError
from dataset_gen.formats.tables.drives import Drives
from dataset_gen.formats.tables.grid import Grid
from dataset_gen.formats.tables.options import DEFAULT_DEPOT, DEFAULT_SPEED, ImportOptions
from dataset_gen.formats.tables.places import Atlas, Spot, Style, parse_depot
from dataset_gen.formats.tables.projection import Projection, middle
from dataset_gen.model.limits import HOUR, MAX_COORDINATE, Place, shown
from dataset_gen.model.travel_times import TravelTimes


class Geography(NamedTuple):
    """Where things are.

    Attributes:
        styles: How a table may write its places.
        depot: None if the travel times have no place that could be it.
    """

    atlas: Atlas
    styles: Sequence[Style]
    depot: Place | None
    travel_times: TravelTimes | None = None


def open_country(
    grid: Grid, style: Style, spots: Sequence[Spot], options: ImportOptions
) -> Geography:
    """The map of orders at `spots`, between which vehicles drive in straight lines."""
    depot = None if options.depot is None else parse_depot(options.depot, style)
    if style is Style.KM:
        return Geography(Atlas(), [style], Atlas().place(depot or DEFAULT_DEPOT))
    pairs = [spot for spot in ([depot] if depot else spots) if not isinstance(spot, str)]
    origin = pairs[0] if depot else middle(pairs)
    where = (
        "the depot"
        if depot
        else "the middle of the orders, which is the depot unless --depot sets another"
    )
    grid.note(f"places are km east and north of {origin[0]},{origin[1]}, {where}.")
    return Geography(Atlas(Projection(origin)), [style], (0.0, 0.0))


def road_network(drives: Drives, options: ImportOptions) -> Geography:
    """The map of the places in a table of travel times."""
    projection = None
    if drives.style is Style.DEGREES:
        projection = Projection(origin := middle(drives.coordinates))
        drives.grid.note(f"places are km east and north of {origin[0]},{origin[1]}.")
    places = _places(drives, projection, options.speed or DEFAULT_SPEED)
    atlas = Atlas(projection, dict(zip(drives.names, places, strict=False)), frozenset(places))
    order = sorted(range(len(places)), key=places.__getitem__)
    matrix = TravelTimes([places[n] for n in order], drives.times[np.ix_(order, order)])
    return Geography(atlas, drives.styles, _depot(drives, atlas, options), matrix)


def _places(drives: Drives, projection: Projection | None, speed: float) -> list[Place]:
    if drives.style is Style.NAME:
        drives.grid.note("its places have no coordinates, so they were laid out by their times.")
        return _layout(drives.names, drives.times, speed)
    try:
        places = [Atlas(projection).place(each) for each in drives.coordinates]
    except InputError as error:
        raise InputError(f"{drives.grid.source}: {error}") from None
    first: dict[Place, int] = {}
    for index, place in enumerate(places):
        if (other := first.setdefault(place, index)) != index:
            labels = drives.names or drives.coordinates
            raise InputError(
                f"{drives.grid.source}: {shown(labels[other])} and {shown(labels[index])} lie at "
                "the same spot; make them one place, or move one by a metre"
            )
    return places


def _depot(drives: Drives, atlas: Atlas, options: ImportOptions) -> Place | None:
    if options.depot is not None:
        spot = parse_depot(options.depot, drives.style, drives.names)
        try:
            return atlas.place(spot if drives.coordinates else str(options.depot))
        except InputError as error:
            raise InputError(f"--depot: {error}") from None
    is_listed = drives.style is Style.KM and DEFAULT_DEPOT in drives.coordinates
    return atlas.names.get("depot", DEFAULT_DEPOT if is_listed else None)


def _layout(names: Sequence[str], times: NDArray[np.float64], speed: float) -> list[Place]:
    """Distinct points whose distances resemble the times: each axis joins the farthest two."""
    order = np.argsort(np.array(names, dtype=object))
    squares = ((times + times.T)[np.ix_(order, order)] * (speed / HOUR / 2)) ** 2
    axes = []
    for _ in "xy":
        a, b = np.unravel_index(squares.argmax(), squares.shape)
        axis = (squares[a] - squares[b]) / (2 * np.sqrt(squares[a, b]) or 1)
        squares = np.maximum(squares - np.subtract.outer(axis, axis) ** 2, 0)
        axes.append(axis.clip(1 - MAX_COORDINATE, MAX_COORDINATE - 1).round(2))
    # A millimetre for each rank in the alphabet keeps places with the same times apart.
    x, y = (axes[0] + 1e-6 * np.arange(len(names))).round(6), axes[1] + 0.0
    return [(float(x[rank]), float(y[rank])) for rank in np.argsort(order)]
