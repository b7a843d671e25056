"""The map of a log whose places are those of a table of travel times."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dataset_gen.faults import faults_of
from dataset_gen.files import InputError
from dataset_gen.formats.tables.drives import Drives
from dataset_gen.formats.tables.geography import Geography, place_orders
from dataset_gen.formats.tables.options import DEFAULT_DEPOT, DEFAULT_SPEED, ImportOptions
from dataset_gen.formats.tables.orders import OrderTable
from dataset_gen.formats.tables.place_table import PlaceTable
from dataset_gen.formats.tables.places import Atlas, Style, listing, name_key, parse_depot
from dataset_gen.model.arrays import Floats, Ints, Mask
from dataset_gen.model.layout import apart, laid_out
from dataset_gen.model.limits import MAX_DRIVE, Place, shown
from dataset_gen.model.projection import Projection, middle
from dataset_gen.model.travel_times import TravelTimes


def with_coordinates(drives: Drives, listed: PlaceTable) -> Drives:
    """The travel times between those of their places that the table of places has."""
    if drives.style is not Style.NAME:
        if drives.style is not listed.style:
            wanted = " and ".join(drives.style.columns(""))
            raise InputError(f"{listed.grid.source}: write places as the drives do, in {wanted}")
        return drives
    if drives.is_numbered and len(drives.names) == len(listed.names):
        drives.grid.note(f"its rows were taken to be the places of {listed.grid.source}, in order.")
        drives = replace(drives, names=[*listed.names.values()])
    nowhere = (None, (0, 0)) if listed.style is Style.DEGREES else (None,)
    found = (listed.coordinates.get(name_key(name)) for name in drives.names)
    kept = [row for row, place in enumerate(found) if place not in nowhere]
    if not kept:
        raise InputError(f"{listed.grid.source}: it has none of the places of {drives.grid.source}")
    names = [drives.names[n] for n in kept]
    return replace(
        drives,
        names=names,
        style=listed.style,
        coordinates=[listed.coordinates[name_key(name)] for name in names],
        times=drives.times[np.ix_(kept, kept)],
        may_coincide=True,
    )


def listed_map(
    orders: OrderTable, drives: Drives, listed: PlaceTable | None, options: ImportOptions
) -> tuple[Geography, Floats]:
    """With the places of each row's two stops."""
    projection = None
    if drives.style is Style.DEGREES:
        projection = Projection(origin := middle(drives.coordinates))
        drives.grid.note(f"places are km east and north of {origin[0]},{origin[1]}.")
    places = _places(drives, projection, options.speed or DEFAULT_SPEED)
    coordinates = {} if listed is None else listed.coordinates
    names = dict(zip(map(name_key, drives.names), places, strict=False))
    if not drives.tolerance:
        coordinates = {}
    atlas = Atlas(
        projection,
        {key: place for key, place in names.items() if key not in coordinates},
        coordinates,
        listing(places, drives.tolerance),
        "the table of travel times" + (f", or not in {listed.grid.source}" if listed else ""),
    )
    stops, times = place_orders(orders, atlas), _Times(drives, places)
    visited = np.zeros(stops.shape[:2], np.int64)
    good = orders.good_rows()
    visited[good] = times.rows(stops[good])
    depot = _depot(drives, atlas, options)
    home = depot or places[times.most_central(visited[good].ravel())]
    times.reject_unreachable(orders, visited, places.index(home))
    named = dict(zip(places, drives.names, strict=False))
    return Geography(atlas, drives.styles, home, not depot, named, times.matrices), stops


class _Times:
    """Travel times of which some may be missing."""

    def __init__(self, drives: Drives, places: list[Place]) -> None:
        self._drives, self._places = drives, places
        self._missing = ~np.isfinite(drives.times)
        self._points = np.array(places).view(np.complex128)[:, 0]
        self._order = np.argsort(self._points)

    def rows(self, places: Floats) -> Ints:
        points = np.ascontiguousarray(places).view(np.complex128)[..., 0]
        return self._order[np.searchsorted(self._points[self._order], points)]

    def most_central(self, visits: Ints) -> int:
        """The place with the shortest round trips to the stops."""
        stops, counts = np.unique(visits, return_counts=True)
        times = np.where(self._missing, MAX_DRIVE, self._drives.times)
        return int(((times[:, stops] + times[stops].T) @ counts).argmin())

    def reject_unreachable(self, orders: OrderTable, visited: Ints, depot: int) -> None:
        pickups, deliveries = visited.T
        home = np.full(len(visited), depot)
        for starts, ends in ((pickups, deliveries), (home, pickups), (deliveries, home)):

            def why(row: int, starts: Ints = starts, ends: Ints = ends) -> str:
                return self._drives.why_missing(starts[row], ends[row])

            column = orders.style.columns("pickup" if ends is pickups else "delivery")[0]
            orders.table.reject(self._missing[starts, ends], column, "an unreachable place", why)

    def matrices(self, days: Sequence[Floats]) -> list[TravelTimes]:
        """One for all days, unless only places of different days lack a time between them."""
        needed = [self.rows(day) for day in days]
        kept = np.zeros(len(self._places), bool)
        kept[np.concatenate(needed)] = True
        if self._missing[np.ix_(kept, kept)].any():
            return [self._matrix(np.isin(np.arange(len(kept)), own)) for own in needed]
        others = ~kept & ~self._is_cut_off(kept)
        return [self._matrix(kept | (others & ~self._is_cut_off(others)))] * len(days)

    def _is_cut_off(self, rest: Mask) -> Mask:
        return np.asarray(self._missing[:, rest].any(axis=1) | self._missing[rest].any(axis=0))

    def _matrix(self, kept: Mask) -> TravelTimes:
        rows = self._order[kept[self._order]]
        for start, end in rows[np.argwhere(self._missing[np.ix_(rows, rows)])[:1]]:
            raise InputError(f"{self._drives.why_missing(start, end)}, and one day needs both")
        times = self._drives.times[np.ix_(rows, rows)]
        return TravelTimes([self._places[row] for row in rows], times)


def _places(drives: Drives, projection: Projection | None, speed: float) -> list[Place]:
    if drives.style is Style.NAME:
        drives.grid.note("its places have no coordinates, so they were laid out by their times.")
        return laid_out([*map(name_key, drives.names)], drives.times, speed)
    with faults_of(drives.grid.source):
        places = [projection(each) if projection else each for each in drives.coordinates]
    if drives.may_coincide:
        return apart(places)
    first: dict[Place, int] = {}
    for index, place in enumerate(places):
        if (other := first.setdefault(place, index)) != index:
            raise InputError(
                f"{drives.grid.source}: {shown(drives.label(other))} and "
                f"{shown(drives.label(index))} lie at the same spot; make them one place, or move "
                "one by a metre"
            )
    return places


def _depot(drives: Drives, atlas: Atlas, options: ImportOptions) -> Place | None:
    known = {*atlas.names, *atlas.coordinates}
    if options.depot is not None:
        spot = parse_depot(options.depot, drives.style, known)
        with faults_of("--depot"):
            return atlas.place(spot if drives.coordinates else str(options.depot))
    if "depot" in known:
        with faults_of(f"{drives.grid.source}, the depot"):
            return atlas.place("depot")
    is_listed = drives.style is Style.KM and DEFAULT_DEPOT in drives.coordinates
    return DEFAULT_DEPOT if is_listed else None
