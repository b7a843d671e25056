"""A forest as a problem for the genetic algorithm and for the path algorithm."""

import numpy as np
from numpy.typing import NDArray

from gphh.problems.harvest import kernel
from gphh.problems.harvest.layout import Floats, Integers, Layout


class Genes:
    """A gene is a stand's period. As in the thesis, its options keep the rules for one stand."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.options = [np.flatnonzero(row).tolist() for row in layout.allowed]
        stands = np.repeat(np.arange(len(layout.areas)), np.diff(layout.first_neighbour))
        self._pairs = np.column_stack([stands, layout.neighbours])[stands < layout.neighbours]

    def costs(self, solutions: Integers) -> Floats:
        return kernel.costs(self._layout, solutions)

    def violators(self, solutions: Integers) -> NDArray[np.bool_]:
        return kernel.violators(self._layout, solutions, self._pairs)


class Wishes:
    """A component picks among a stand's periods. The richest stands get their wish first."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._periods = np.argsort(~layout.allowed, axis=1, kind="stable")
        self._order = np.argsort(-layout.volumes.max(axis=1), kind="stable")
        self.bounds = [(0, int(count) - 1) for count in layout.allowed.sum(axis=1)]

    def schedules(self, points: Integers) -> Integers:
        wishes = self._periods[np.arange(len(self._periods)), points]
        return kernel.granted(self._layout, wishes, self._order)

    def costs(self, points: Integers) -> Floats:
        return kernel.costs(self._layout, self.schedules(points))
