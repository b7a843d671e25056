"""EvFW's first stage: add each resource that pays, then drop each that no longer does."""

from functools import partial

import numpy as np

from gphh.methods.two_stage.plan import perturbed, total
from gphh.methods.two_stage.problem import Costs, Flags, Floats
from gphh.methods.two_stage.runner import ScenarioRunner, Solver

_FIRST_BATCH = 8
_MOST_FLAGS = 2**16  # In one batch of trials.


def choose_first_stage(runner: ScenarioRunner, costs: Costs, keys: Floats, alpha: float) -> Flags:
    """`keys` are the scenarios' best chromosomes. They bias the heuristic, and set the order."""
    search = _Search(runner, costs, keys, alpha)
    order = np.argsort(costs.expected(keys), kind="stable").tolist()
    search.flip(order)
    search.flip([resource for resource in order if search.bought[resource]])
    return search.bought


class _Search:
    def __init__(self, runner: ScenarioRunner, costs: Costs, keys: Floats, alpha: float) -> None:
        self._runner, self._costs = runner, costs
        self._inputs = list(zip(costs.second, perturbed(costs.second, keys, alpha), strict=True))
        self.bought: Flags = np.zeros(len(costs.first), np.bool_)
        self._cost = self._cost_of(self.bought[None])[0]

    def flip(self, resources: list[int]) -> None:
        """In turn, buy each resource if that costs no more, or give it up if that costs less.

        Several are tried at once, and the trials after the first success are thrown away. So the
        outcome is that of one at a time, with far fewer calls.
        """
        batch = _FIRST_BATCH
        while resources:
            tried = resources[: min(batch, 1 + _MOST_FLAGS // len(self.bought))]
            trials = np.tile(self.bought, (len(tried), 1))
            trials[range(len(tried)), tried] ^= True
            cost = self._cost_of(trials)
            pays = np.where(self.bought[tried], cost < self._cost, cost <= self._cost)
            if pays.any():
                first = int(pays.argmax())
                self.bought, self._cost = trials[first], cost[first]
                resources, batch = resources[first + 1 :], _FIRST_BATCH
            else:
                resources, batch = resources[len(tried) :], 2 * len(tried)

    def _cost_of(self, first_stages: Flags) -> Floats:
        recourse = np.array(self._runner.each(partial(_recourse, first_stages), self._inputs))
        # A running sum adds in the same order for a batch of any size.
        expected = np.cumsum(recourse * self._costs.probabilities[:, None], axis=0)[-1]
        cost: Floats = total(first_stages, self._costs.first) + expected
        return cost


def _recourse(first_stages: Flags, solver: Solver, given: tuple[Floats, Floats]) -> Floats:
    true_costs, biased_costs = given
    return total(solver(biased_costs * ~first_stages) & ~first_stages, true_costs)
