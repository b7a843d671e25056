"""A shop that trades in real time, and looks ahead with what it has learned of its customers."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from gphh.problems.stock.problems import Problem, as_rules
from gphh.problems.stock.shop import END, Customers, Floats, Shop, gains, lead_time, trade


class Market:
    """The `World` of the anticipation loop. It advances `step` minutes at a time."""

    def __init__(self, problem: Problem, customers: Customers, step: float, horizon: float) -> None:
        self._is_cyclic, self._real = problem.is_cyclic, customers
        self._step, self._horizon = step, horizon
        self._gaps = np.diff(customers.times[0], prepend=0.0)
        self._seen = 0  # Customers.
        self.shop = Shop()
        self.history: list[tuple[Shop, Floats]] = []  # After each step, with the strategy it had.

    def advance(self, incumbent: Floats) -> bool:
        until = min(self.shop.time + self._step, END)
        ahead = Customers(*(each[:, self._seen :].copy() for each in self._real))
        self.shop = trade(self.shop, as_rules([incumbent])[0], ahead, 0, until, self._is_cyclic)
        self._seen = int(np.searchsorted(self._real.times[0], until, side="right"))
        self.history.append((self.shop, incumbent))
        return until < END

    def evaluate(self, strategies: Sequence[Floats], seeds: Sequence[int]) -> Floats:
        rng = np.random.default_rng(np.array(seeds, dtype=np.uint64).view(np.uint32))
        count = len(seeds) if self._is_cyclic else 1  # Problem A's scenarios are all alike.
        until = min(self.shop.time + self._horizon, END)
        dues, customers = self._dues(rng, count), self._customers(rng, count, until)
        result = gains(self.shop, dues, as_rules(strategies), customers, until, self._is_cyclic)
        return np.broadcast_to(result, (len(strategies), len(seeds)))

    def _customers(self, rng: np.random.Generator, count: int, until: float) -> Customers:
        """Futures made of the gaps and amounts seen so far, drawn with replacement."""
        gaps, amounts = self._gaps[: self._seen], self._real.amounts[0, : self._seen]
        if not gaps.any():
            return Customers(np.full((count, 1), math.inf), *np.zeros((2, count, 1)))
        waited = self.shop.time - self._real.times[0, self._seen - 1]
        longer = gaps[gaps > waited]
        first = _draw(rng, longer - waited, (count,)) if longer.size else np.zeros(count)
        times = self.shop.time + first[:, None]
        while (left := until - times[:, -1].min()) >= 0:
            more = _draw(rng, gaps, (count, math.ceil(1.3 * left / gaps.mean()) + 1))
            times = np.hstack([times, times[:, -1:] + more.cumsum(axis=1)])
        return Customers(times, _draw(rng, amounts, times.shape), rng.standard_normal(times.shape))

    def _dues(self, rng: np.random.Generator, count: int) -> Floats:
        """When the outstanding order may arrive, given only that it has not yet."""
        shop = self.shop
        if not shop.coming:
            return np.full(count, math.inf)
        mean, deviation = lead_time(shop.ordered_at, self._is_cyclic)
        dues = np.full(count, shop.ordered_at + mean)
        if deviation:
            still_out = ndtr((dues - shop.time) / deviation)
            dues -= deviation * ndtri((1 - rng.random(count)) * still_out)
        return dues.round().clip(min=shop.time + 1)


def _draw(rng: np.random.Generator, values: Floats, shape: tuple[int, ...]) -> Floats:
    """With replacement. `rng.choice` would take longer than the simulations."""
    return values[(len(values) * rng.random(shape)).astype(np.intp)]
