"""Latitude and longitude as km on a plane."""

import math
from collections.abc import Iterable
from statistics import median

from dataset_gen.files import InputError
from dataset_gen.model.limits import Place

MAX_REACH = 3_000.0  # In km from the origin. There, distances are up to 4% too long.

_EQUATOR = 6378.137  # WGS 84: the radius in km,
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_MEAN_RADIUS = 6371.0088

_Point = tuple[float, float, float]


class Projection:
    """An azimuthal equidistant map around an origin, with x to the east and y to the north.

    It works on points in space, so the date line and the poles are places like any other.
    """

    def __init__(self, origin: Place) -> None:
        self.origin = origin
        self._point = _in_space(origin)
        self._east, self._north = _axes(origin)

    def __call__(self, degrees: Place) -> Place:
        """Rounded to a millimetre, so that platforms agree."""
        chord = [there - here for there, here in zip(_in_space(degrees), self._point, strict=True)]
        x, y = (sum(map(float.__mul__, chord, axis)) for axis in (self._east, self._north))
        arc = 2 * _MEAN_RADIUS * math.asin(min(1, math.hypot(*chord) / (2 * _MEAN_RADIUS)))
        if arc > MAX_REACH:
            raise InputError(
                f"{degrees[0]:g},{degrees[1]:g} lies {arc:,.0f} km from {self.origin[0]:g},"
                f"{self.origin[1]:g}, the middle of the map, which reaches {MAX_REACH:,.0f} km; "
                "check that latitude and longitude are filled in and not swapped"
            )
        stretch = arc / (math.hypot(x, y) or 1)
        return round(x * stretch, 6) + 0.0, round(y * stretch, 6) + 0.0


def middle(places: Iterable[Place]) -> Place:
    """The median of latitudes and longitudes, to four decimals. A few wrong ones do not move it."""
    x, y, z = map(median, zip(*map(_in_space, places), strict=True))
    latitude = math.atan2(z, (1 - _ECCENTRICITY_SQUARED) * math.hypot(x, y))
    return round(math.degrees(latitude), 4), round(math.degrees(math.atan2(y, x)), 4)


def _in_space(degrees: Place) -> _Point:
    latitude, longitude = map(math.radians, degrees)
    radius = _EQUATOR / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2)
    across = radius * math.cos(latitude)
    up = radius * (1 - _ECCENTRICITY_SQUARED) * math.sin(latitude)
    return across * math.cos(longitude), across * math.sin(longitude), up


def _axes(degrees: Place) -> tuple[_Point, _Point]:
    latitude, longitude = map(math.radians, degrees)
    sine, cosine = math.sin(longitude), math.cos(longitude)
    north = -math.sin(latitude) * cosine, -math.sin(latitude) * sine, math.cos(latitude)
    return (-sine, cosine, 0.0), north
