"""Places as tables give them: in km, in degrees or by name."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import unreadable
from dataset_gen.formats.tables.header import Header
from dataset_gen.formats.tables.numbers import readings
from dataset_gen.formats.tables.rows import Row
from dataset_gen.formats.tables.table import Table
from dataset_gen.formats.tables.units import Quantity
from dataset_gen.model import limits
from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import MAX_COORDINATE, Place, shown
from dataset_gen.model.projection import MAX_REACH, Projection

Spot = Place | str  # A place as it is written.


class Style(Enum):
    """How places are written, by the endings of their columns' names."""

    KM = ("_x", "_y")
    DEGREES = ("_lat", "_lon")
    NAME = ("",)

    def columns(self, *prefixes: str) -> list[str]:
        return [f"{prefix}{end}".removeprefix("_") for prefix in prefixes for end in self.value]


_QUANTITIES: dict[Style, Quantity] = {
    Style.KM: "length",
    Style.DEGREES: "angle",
    Style.NAME: "other",
}
_BOUNDS: dict[Style, list[tuple[float, float]]] = {
    Style.KM: [(-MAX_COORDINATE, MAX_COORDINATE)] * 2,
    Style.DEGREES: [(-90, 90), (-180, 360)],
}


def place_fields(*prefixes: str) -> dict[str, Quantity]:
    return {name: _QUANTITIES[style] for style in Style for name in style.columns(*prefixes)}


def style_in(header: Header, prefixes: Sequence[str], allowed: Sequence[Style]) -> Style:
    """The style that the user's own names ask for, or else the first that is most complete."""

    def support(style: Style) -> tuple[bool, float]:
        names = style.columns(*prefixes)
        there = sum(name in header.found for name in names)
        return any(map(header.mapping.get, names)), there / len(names)

    return max(allowed, key=support)


def name_key(name: str) -> str:
    """What two spellings of a place's name have in common."""
    return unicodedata.normalize("NFC", " ".join(name.casefold().split()))


def read_spot(table: Table, row: Row, prefix: str, style: Style) -> Spot:
    if style is Style.NAME:
        if not (name := table.label(row, prefix)):
            raise table.error(row, prefix, unreadable("", "a place's name"))
        return name
    return read_pair(table, row, prefix, style)


def read_pair(table: Table, row: Row, prefix: str, style: Style) -> Place:
    (first, second), (first_bounds, second_bounds) = style.columns(prefix), _BOUNDS[style]
    return table.number(row, first, *first_bounds), table.number(row, second, *second_bounds)


def read_pairs(table: Table, prefix: str, style: Style) -> Floats:
    """As `read_pair`, for all rows; those where it fails are bad, and have NaN."""
    columns = zip(style.columns(prefix), _BOUNDS[style], strict=True)
    return np.stack([table.numbers(name, *bounds) for name, bounds in columns], axis=1)


def parse_depot(depot: Spot, style: Style, names: Iterable[str] = ()) -> Spot:
    """One of `names`, or two numbers: `5,5` or, with decimal commas, `5,5;4,2`."""
    if isinstance(depot, str) and name_key(depot) in names:
        return depot
    first, second = (
        _two_numbers(depot) if isinstance(depot, str) else limits.place(depot, "--depot")
    )
    if style is not Style.DEGREES:
        return limits.place((first, second), "--depot")
    latitude = limits.number(first, "--depot's latitude", -90, 90)
    return latitude, limits.number(second, "--depot's longitude", -180, 360)


def _two_numbers(text: str) -> Place:
    inner = text.strip().strip("()[]").strip()
    parts = inner.split(",") if inner.count(",") == 1 else re.split(r"\s*;\s*|,?\s+", inner)
    values = [readings(part.strip().replace(",", ".")).get(".") for part in parts]
    match values:
        case [float(first), float(second)]:
            return first, second
    raise InputError(
        "--depot must be two numbers, such as 5,5 or 51.05,3.72, or the name of a listed place, "
        f"not {shown(text)}"
    )


class Snapping(NamedTuple):
    """How places move to the nearest at which a vehicle can stop.

    Attributes:
        within: The most km that they may move.
        lack: What a place is that would have to move farther.
        cause: The same in full, with `{metres}` for how far.
    """

    nearest: Callable[[Floats], Floats]
    within: float
    lack: str
    cause: str


def listing(places: Sequence[Place], within: float = 0) -> Snapping:
    """For the places of a table of travel times."""
    from scipy.spatial import KDTree

    tree = KDTree(places)
    cause = "is not in the table of travel times; add it"
    return Snapping(
        lambda some: tree.data[tree.query(some)[1]], within, "that is not listed", cause
    )


@dataclass(frozen=True)
class Atlas:
    """Turns places as they are written into places of the scenario.

    Attributes:
        projection: For coordinates in degrees.
        names: Places of the scenario, by `name_key`.
        coordinates: Further named places, with their coordinates as they are written.
        source: Where a name should be listed, for messages.
    """

    projection: Projection | None = None
    names: Mapping[str, Place] = field(default_factory=dict)
    coordinates: Mapping[str, Place] = field(default_factory=dict)
    snapping: Snapping | None = None
    source: str = "the table of travel times"

    @property
    def lack(self) -> str:
        """What makes it refuse a place."""
        if self.snapping is not None:
            return f"a place {self.snapping.lack}"
        return "a place off the map" if self.projection else "a place that is not listed"

    def locate(self, pairs: Floats) -> Floats:
        """The places at an array of coordinates, with NaN for those that `place` refuses."""
        places = pairs.copy()
        if self.projection is not None:
            places = self.projection.to_km(pairs)
            places[np.hypot(places[..., 0], places[..., 1]) > MAX_REACH] = np.nan
        if self.snapping is not None:
            known = np.isfinite(places).all(axis=-1)
            nearest = self.snapping.nearest(places[known])
            is_near = np.hypot(*(nearest - places[known]).T) <= self.snapping.within
            places[known] = np.where(is_near[:, None], nearest, np.nan)
        return places

    def locate_names(self, names: Sequence[str]) -> Floats:
        """As `locate`, for names."""
        keys, nowhere = [*map(name_key, names)], (np.nan, np.nan)
        own, written = (
            np.array([places.get(key, nowhere) for key in keys]).reshape(-1, 2)
            for places in (self.names, self.coordinates)
        )
        return np.where(np.isnan(own), self.locate(written), own)

    def place(self, spot: Spot) -> Place:
        """One place, or an error that says why there is none."""
        if not isinstance(spot, str):
            written = spot
        elif (key := name_key(spot)) in self.names:
            return self.names[key]
        elif key in self.coordinates:
            written = self.coordinates[key]
        else:
            raise InputError(f"the place {shown(spot)} is not in {self.source}; add it")
        place = self.projection(written) if self.projection else written
        if self.snapping is None:
            return place
        x, y = self.snapping.nearest(np.array([place]))[0].tolist()
        if (km := np.hypot(x - place[0], y - place[1])) > self.snapping.within:
            cause = self.snapping.cause.format(metres=1000 * km)
            raise InputError(f"the place {shown(spot)} {cause}")
        return x, y

    def place_at(self, table: Table, row: Row, column: str, spot: Spot) -> Place:
        try:
            return self.place(spot)
        except InputError as error:
            raise table.error(row, column, error) from None
