"""Breeders that draw each gene from its distribution among the fittest (UMDA).

Neither may converge, for the optimum moves. The best strategy survives unchanged.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dataset_gen.model.limits import number
from gphh.methods.anticipation.loop import Floats

Bits = NDArray[np.bool_]

_SELECTED = 0.3


@dataclass(frozen=True)
class BitUmda:
    """For arrays of bits. The chance of a one stays between `margin` and `1 - margin`."""

    margin: float = 0.2

    def __post_init__(self) -> None:
        number(self.margin, "margin", 0, 0.5)

    def breed(
        self, population: Sequence[Bits], fitness: Floats, rng: np.random.Generator
    ) -> list[Bits]:
        """The best of the population, and new strategies for the other places."""
        parents = _fittest(population, fitness)
        chance = parents.mean(axis=0).clip(self.margin, 1 - self.margin)
        return [parents[0], *(rng.random((len(population) - 1, len(chance))) < chance)]


@dataclass(frozen=True)
class NormalUmda:
    """For arrays of reals from `low` to `high`. No gene deviates by less than `least_deviation`."""

    least_deviation: float
    low: float = -np.inf
    high: float = np.inf

    def __post_init__(self) -> None:
        number(self.least_deviation, "least_deviation", 0, 1e300)
        number(self.high, "high", number(self.low, "low", -np.inf, np.inf), np.inf)

    def breed(
        self, population: Sequence[Floats], fitness: Floats, rng: np.random.Generator
    ) -> list[Floats]:
        """The best of the population, and new strategies for the other places."""
        parents = _fittest(population, fitness)
        deviation = np.maximum(parents.std(axis=0), self.least_deviation)
        noise = rng.standard_normal((len(population) - 1, len(deviation)))
        return [parents[0], *(parents.mean(axis=0) + deviation * noise).clip(self.low, self.high)]


def _fittest(population: Sequence[NDArray[Any]], fitness: Floats) -> NDArray[Any]:
    order = np.argsort(-fitness, kind="stable")[: max(1, round(_SELECTED * len(population)))]
    return np.array([population[index] for index in order.tolist()])
