"""The kinds of array that the package passes around."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_Value = TypeVar("_Value", bound=Hashable)


def distinct(values: Sequence[_Value]) -> tuple[list[_Value], Ints]:
    """The different values in order of appearance, and the position of each value among them."""
    positions = {value: n for n, value in enumerate(dict.fromkeys(values))}
    return [*positions], np.fromiter(map(positions.__getitem__, values), np.int64, len(values))


def distinct_places(places: Floats) -> tuple[Floats, Ints]:
    """As `distinct`, for rows of x and y, which come out sorted."""
    points = np.ascontiguousarray(places, np.float64).reshape(-1, 2).view(np.complex128)[:, 0]
    found, positions = np.unique(points, return_inverse=True)
    return found.view(np.float64).reshape(-1, 2), positions


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges that begin at `starts`, one after the other."""
    ends = np.cumsum(lengths)
    indices: Ints = np.repeat(starts - (ends - lengths), lengths)
    indices += np.arange(len(indices))
    return indices
