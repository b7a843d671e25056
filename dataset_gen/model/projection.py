"""Latitude and longitude as km on a plane, and back."""

import numpy as np
from numpy.typing import ArrayLike

from dataset_gen.files import InputError
from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import Place

MAX_REACH = 3_000.0  # In km from the origin. There, distances are up to 4% too long.

_EQUATOR = 6378.137  # WGS 84: the radius in km,
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_MEAN_RADIUS = 6371.0088
_REFINEMENTS = 6  # Each leaves under a hundredth of the error.


class Projection:
    """An azimuthal equidistant map around an origin, with x to the east and y to the north.

    It works on points in space, so the date line and the poles are places like any other.
    """

    def __init__(self, origin: Place) -> None:
        self.origin = origin
        self._point = _in_space(origin)
        latitude, longitude = np.radians(origin)
        sine, cosine = np.sin(longitude), np.cos(longitude)
        north = -np.sin(latitude) * cosine, -np.sin(latitude) * sine, np.cos(latitude)
        self._axes = np.array([(-sine, cosine, 0.0), north])

    def __call__(self, degrees: Place) -> Place:
        """One place, which must be within reach."""
        x, y = self.to_km(degrees).tolist()
        if (arc := np.hypot(x, y)) > MAX_REACH:
            raise InputError(
                f"{degrees[0]:g},{degrees[1]:g} lies {arc:,.0f} km from {self.origin[0]:g},"
                f"{self.origin[1]:g}, the middle of the map, which reaches {MAX_REACH:,.0f} km; "
                "check that latitude and longitude are filled in and not swapped"
            )
        return x, y

    def to_km(self, degrees: ArrayLike) -> Floats:
        """Any array of pairs. Rounded to a millimetre, so that platforms agree."""
        return self._exact(degrees).round(6) + 0.0

    def to_degrees(self, places: ArrayLike) -> Floats:
        """The inverse of `to_km`."""
        wanted = np.asarray(places, np.float64)
        aim = wanted.copy()
        for _ in range(_REFINEMENTS):
            aim += wanted - self._exact(self._on_a_sphere(aim))
        return self._on_a_sphere(aim)

    def _exact(self, degrees: ArrayLike) -> Floats:
        chord = _in_space(degrees) - self._point
        dx, dy, dz = np.moveaxis(chord, -1, 0)
        x, y = (dx * a + dy * b + dz * c for a, b, c in self._axes)
        half = np.sqrt(dx * dx + dy * dy + dz * dz) / (2 * _MEAN_RADIUS)
        arc, flat = 2 * _MEAN_RADIUS * np.arcsin(np.minimum(1, half)), np.sqrt(x * x + y * y)
        stretch = arc / np.where(flat > 0, flat, 1)
        return np.stack([x * stretch, y * stretch], axis=-1)

    def _on_a_sphere(self, places: Floats) -> Floats:
        angle = np.linalg.norm(places, axis=-1, keepdims=True) / _MEAN_RADIUS
        along = np.sinc(angle / np.pi) * (places @ self._axes) / _MEAN_RADIUS
        x, y, z = np.moveaxis(along + np.cos(angle) * np.cross(*self._axes), -1, 0)
        latitude, longitude = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
        return np.stack([np.degrees(latitude), np.degrees(longitude)], axis=-1)


def middle(places: ArrayLike) -> Place:
    """The median of latitudes and longitudes, to four decimals. A few wrong ones do not move it."""
    x, y, z = np.median(_in_space(places).reshape(-1, 3), axis=0)
    latitude = np.arctan2(z, (1 - _ECCENTRICITY_SQUARED) * np.hypot(x, y))
    return round(float(np.degrees(latitude)), 4), round(float(np.degrees(np.arctan2(y, x))), 4)


def _in_space(degrees: ArrayLike) -> Floats:
    latitude, longitude = np.moveaxis(np.radians(np.asarray(degrees, np.float64)), -1, 0)
    sine = np.sin(latitude)
    radius = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    across, up = radius * np.cos(latitude), radius * (1 - _ECCENTRICITY_SQUARED) * sine
    return np.stack([across * np.cos(longitude), across * np.sin(longitude), up], axis=-1)
