"""Where packages appear: normal clusters, which are alike but for their centres and weights."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from gphh.problems.pickup.driving import Floats, Places


@dataclass(frozen=True)
class Mixture:
    centres: Places
    weights: Floats
    deviation_x: float = 1.0
    deviation_y: float = 1.0

    @classmethod
    def true(cls, clusters: int) -> Self:
        centres = [0j] if clusters == 1 else [2 + 2j, -2 + 2j, -2 - 2j, 2 - 2j]
        return cls(np.array(centres), np.full(clusters, 1 / clusters))

    @classmethod
    def fit(cls, packages: Places, clusters: int) -> Self:
        """The maximum-likelihood estimate, given that four clusters have a quadrant each."""
        quadrants = (2 * (packages.real > 0) + (packages.imag > 0)) * (clusters > 1)
        _, members, counts = np.unique(quadrants, return_inverse=True, return_counts=True)
        centres = np.array([packages[members == each].mean() for each in range(len(counts))])
        off = packages - centres[members]
        return cls(centres, counts / len(packages), float(off.real.std()), float(off.imag.std()))

    @property
    def mean(self) -> complex:
        return complex((self.weights * self.centres).sum())

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Places:
        cluster = self.weights.cumsum()[:-1].searchsorted(rng.random(shape))
        x, y = rng.standard_normal((2, *shape))
        places: Places = self.centres[cluster] + self.deviation_x * x + 1j * self.deviation_y * y
        return places

    def density(self, places: Places) -> Floats:
        total = np.zeros(places.shape)
        for centre, weight in zip(self.centres, self.weights, strict=True):
            x = (places.real - centre.real) / self.deviation_x
            y = (places.imag - centre.imag) / self.deviation_y
            total += weight * np.exp(-(x * x + y * y) / 2)
        return total / (2 * math.pi * self.deviation_x * self.deviation_y)
