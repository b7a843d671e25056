"""The truck's day, and the `World` of each way to plan it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gphh.problems.pickup.driving import Floats, gain, list_profits, threshold_profits
from gphh.problems.pickup.mixture import Mixture

FUTURE = 8  # The packages that a plan covers, the present one included.


class Day:
    """The real world. Only the packages up to the present one are known."""

    def __init__(self, clusters: int, packages: int, rng: np.random.Generator) -> None:
        self.truck = complex(*rng.standard_normal(2))
        self._clusters, self._packages = clusters, Mixture.true(clusters).draw(rng, (packages,))
        self.gains: list[float] = []

    @property
    def left(self) -> int:
        return len(self._packages) - len(self.gains)

    @property
    def package(self) -> complex:
        return complex(self._packages[len(self.gains)])

    @property
    def on_offer(self) -> float:
        return gain(self.truck, self.package)

    def learn(self) -> Mixture:
        return Mixture.fit(self._packages[: len(self.gains) + 1], self._clusters)

    def decide(self, fetch: bool) -> None:
        earned, self.truck = (self.on_offer, self.package) if fetch else (0.0, self.truck)
        self.gains.append(earned)


class _Planner:
    def __init__(self, day: Day) -> None:
        self._day = day
        self._learn()

    def _learn(self) -> None:
        day = self._day
        self._model = day.learn()
        # The present package, and those after it at their mean: one scenario.
        self._expected = np.array(
            [[day.package, *[self._model.mean] * (min(FUTURE, day.left) - 1)]]
        )
        self._expected_densities = self._model.density(self._expected)

    def _decide(self, fetch: bool) -> bool:
        self._day.decide(fetch)
        if self._day.left:
            self._learn()
        return self._day.left > 0


class ListWorld(_Planner):
    """A strategy is a decision for each coming package, planned on the expected value."""

    def evaluate(self, strategies: Sequence[NDArray[np.bool_]], seeds: Sequence[int]) -> Floats:
        return list_profits(self._day.truck, self._expected[0], np.array(strategies))[:, None]

    def advance(self, incumbent: NDArray[np.bool_]) -> bool:
        return self._decide(incumbent[0])


class ThresholdWorld(_Planner):
    """A strategy is the least density at which a package is fetched, if that makes no loss."""

    def __init__(self, day: Day, *, on_scenarios: bool) -> None:
        super().__init__(day)
        self._on_scenarios = on_scenarios
        self.thresholds: list[float] = []

    def evaluate(self, strategies: Sequence[Floats], seeds: Sequence[int]) -> Floats:
        packages, densities = self._expected, self._expected_densities
        if self._on_scenarios:
            rng = np.random.default_rng(np.array(seeds, dtype=np.uint64).view(np.uint32))
            packages = self._model.draw(rng, (len(seeds), packages.shape[1]))
            packages[:, 0] = self._day.package
            densities = self._model.density(packages)
        thresholds = np.concatenate(strategies)
        order = thresholds.argsort()
        profits = threshold_profits(self._day.truck, packages, densities, thresholds[order])
        return profits[order.argsort()]

    def advance(self, incumbent: Floats) -> bool:
        self.thresholds.append(float(incumbent[0]))
        density = self._expected_densities[0, 0]
        return self._decide(density >= incumbent[0] and self._day.on_offer >= 0)
