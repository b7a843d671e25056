"""The arrival processes with independent gaps, for high dynamism.

Normal draws are made from uniform ones, because NumPy may change its own algorithms for them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dataset_gen.model.arrays import Floats
from dataset_gen.model.limits import MINUTE

_GAP_DEVIATION = 2.4 * MINUTE


@dataclass(frozen=True)
class NormalGaps:
    """Gaps from a normal distribution cut off at 0, shifted to keep its mean at horizon / count."""

    count: int
    horizon: int

    def draw(self, rng: np.random.Generator, effort: int) -> Floats:
        gaps = _GAP_DEVIATION * _excess_over(self._cut, rng, effort * (self.count + 1))
        return _with_exact_count(gaps.reshape(effort, -1), self.horizon)

    @cached_property
    def _cut(self) -> float:
        """Where 0 lies, in deviations from the centre of the uncut distribution."""
        wanted = self.horizon / self.count / _GAP_DEVIATION
        if wanted < 1 / 30:  # So far out, erfc underflows and the tail is exponential.
            return 1 / wanted
        low, high = -wanted, 30.0
        for _ in range(40):
            cut = (low + high) / 2
            hazard = math.sqrt(2 / math.pi) * math.exp(-(cut**2) / 2) / math.erfc(cut / 2**0.5)
            low, high = (cut, high) if hazard - cut > wanted else (low, cut)
        return low


@dataclass(frozen=True)
class UniformGaps:
    """Gaps uniform around horizon / count, with a spread that is drawn once a scenario."""

    count: int
    horizon: int
    target: float  # The dynamism sought, in percent.

    def draw(self, rng: np.random.Generator, effort: int) -> Floats:
        mean = self.horizon / self.count
        # An attempt here is far cheaper than one of the other processes, and most are futile.
        attempts = max(6 * effort, 64)
        spread = MINUTE * _excess_over(-1.0, rng, attempts + self.count // 2)
        spread = np.minimum(spread[spread <= 15 * MINUTE], mean)
        spread = spread[self._may_reach_target(spread / mean)][:attempts, None]
        gaps = rng.random((len(spread), self.count + 1))
        gaps *= 2.0 * spread  # In place: fresh arrays of this size cost more than the arithmetic.
        gaps += mean - spread
        return _with_exact_count(gaps, self.horizon)

    def _may_reach_target(self, relative_spread: Floats) -> NDArray[np.bool]:
        """Rule out spreads whose dynamism would miss the target by over 8 standard deviations.

        In a large scenario nearly every spread is capped at the mean gap, and drawing those gaps
        would take nearly all of the time.
        """
        # The deviation is greatest at the widest spread, where it measures 25 / sqrt(count).
        short = relative_spread / 4  # The mean of max(0, 1 - gap / mean).
        expected = 100 * (1 - short / (1 - short + short**2))
        return np.abs(expected - self.target) < 1 + 200 / math.sqrt(self.count)


def _with_exact_count(gaps: Floats, horizon: int) -> Floats:
    """The arrival times of the rows in which only the last gap crosses the horizon."""
    total = gaps.sum(axis=1)
    exact = (total >= horizon) & (total - gaps[:, -1] < horizon)
    return np.cumsum(gaps[exact, :-1], axis=1)


def _excess_over(cut: float, rng: np.random.Generator, size: int) -> Floats:
    """Draws of z - cut for a standard normal z above the cut, by rejection from an exponential."""
    rate = (cut + math.sqrt(cut**2 + 4)) / 2
    found = np.empty(0)
    while len(found) < size:
        excess = -np.log(1.0 - rng.random(2 * (size - len(found)) + 16)) / rate
        kept = rng.random(len(excess)) < np.exp(-0.5 * (excess + cut - rate) ** 2)
        found = np.concatenate([found, excess[kept]])
    return found[:size]
