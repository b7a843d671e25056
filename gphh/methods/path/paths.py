"""Random paths from a random point to the candidate."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gphh._support.jit import compiled

Points = NDArray[np.int64]

_STEPS_PER_COMPONENT = 32  # More than a path is likely to need; a longer one comes in pieces.
_MOST_CELLS = 1 << 20  # In a piece.
_DRAWS = 1 << 13  # Random numbers are drawn in blocks, since a call costs more than a short path.


class Paths:
    """Draws points and paths within bounds. A bit is an integer from 0 to 1."""

    def __init__(self, low: Points, high: Points, rng: np.random.Generator) -> None:
        self._low, self._high, self._rng = low, high, rng
        steps = min(_STEPS_PER_COMPONENT * len(low), max(1, _MOST_CELLS // len(low)))
        self._piece = np.empty((steps, len(low)), np.int64)
        self._points: Iterator[Points] = iter(())
        self._chances = np.empty(0)

    def random_point(self) -> Points:
        point = next(self._points, None)
        if point is None:
            shape = (1 + _DRAWS // len(self._low), len(self._low))
            self._points = iter(self._rng.integers(self._low, self._high, shape, endpoint=True))
            point = next(self._points)
        return point

    def towards(self, goal: Points) -> Iterator[Points]:
        """A random point and those after it, up to but without the goal, a point in each row."""
        point, arrived = self.random_point(), False
        while not arrived:
            if len(self._chances) < 2 * len(self._piece):
                self._chances = self._rng.random(_DRAWS + 4 * len(self._piece))
            steps, arrived = _walk(point, goal, self._chances, self._piece)
            self._chances = self._chances[2 * steps :]
            yield self._piece[:steps].copy()


@compiled
def _walk(
    point: Points, goal: Points, chances: NDArray[np.float64], piece: Points
) -> tuple[int, bool]:
    """Move `point` until it is the goal or `piece` is full of its earlier places.

    A step gives one differing component a value nearer to the goal's, or the goal's own.
    """
    differing, left = np.empty(len(point), np.int64), 0
    for component in range(len(point)):
        differing[left] = component
        left += point[component] != goal[component]
    for step in range(len(piece)):
        for component in range(len(point)):
            piece[step, component] = point[component]
        if left > 0:
            pick = int(chances[2 * step] * left)
            moved = differing[pick]
            point[moved] = goal[moved] + int(chances[2 * step + 1] * (point[moved] - goal[moved]))
            if point[moved] == goal[moved]:
                left -= 1
                differing[pick] = differing[left]
        if left == 0:
            return step + 1, True
    return len(piece), False
