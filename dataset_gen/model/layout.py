"""Coordinates for the places of a matrix, which must all differ."""

from collections.abc import Iterable, Sequence

import numpy as np

from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import HOUR, MAX_COORDINATE, Place


def laid_out(names: Sequence[str], times: Floats, speed: float) -> list[Place]:
    """Distinct points whose distances resemble the times: each axis joins the farthest two."""
    order = np.argsort(np.array(names, dtype=object))
    if not (is_known := np.isfinite(times)).all():
        times = np.where(is_known, times, times[is_known].max())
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


def apart(places: Iterable[Place]) -> list[Place]:
    """The places, with each that lies on an earlier one moved east by a few millimetres."""
    taken: dict[Place, None] = {}
    for x, y in places:
        while (x, y) in taken:
            x = round(x + 1e-6, 6)
        taken[x, y] = None
    return [*taken]
