"""Places as tables give them: in km, in degrees or by name."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum

from dataset_gen.files import InputError
from dataset_gen.formats.tables.grid import Row, unreadable
from dataset_gen.formats.tables.header import Header
from dataset_gen.formats.tables.numbers import readings
from dataset_gen.formats.tables.projection import Projection
from dataset_gen.formats.tables.table import Table
from dataset_gen.formats.tables.units import Quantity
from dataset_gen.model import limits
from dataset_gen.model.limits import MAX_COORDINATE, Place, shown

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
        "--depot must be two numbers, such as 5,5 or 51.05,3.72, or a name from the travel times, "
        f"not {shown(text)}"
    )


@dataclass(frozen=True)
class Atlas:
    """Turns places as they are written into places of the scenario.

    Attributes:
        projection: For coordinates in degrees.
        names: The named places, by `name_key`.
        listed: With a table of travel times, the only places that there are.
    """

    projection: Projection | None = None
    names: Mapping[str, Place] = field(default_factory=dict)
    listed: frozenset[Place] | None = None

    def place(self, spot: Spot) -> Place:
        if isinstance(spot, str):
            place = self.names.get(name_key(spot))
        else:
            place = self.projection(spot) if self.projection else spot
        if place is None or (self.listed is not None and place not in self.listed):
            raise InputError(f"the place {shown(spot)} is not in the table of travel times; add it")
        return place

    def place_at(self, table: Table, row: Row, column: str, spot: Spot) -> Place:
        try:
            return self.place(spot)
        except InputError as error:
            raise table.error(row, column, error) from None
