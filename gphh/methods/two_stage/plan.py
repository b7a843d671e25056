"""A solution while the search works on it."""

from dataclasses import dataclass

import numpy as np

from gphh.methods.two_stage.problem import Costs, Flags, Floats

NEUTRAL = 0.5  # The key that leaves a cost as it is.


@dataclass(frozen=True)
class Plan:
    """`used` has a row for each scenario, and includes what it uses of the first stage."""

    bought: Flags
    used: Flags
    cost: float


def make_plan(costs: Costs, bought: Flags, used: Flags) -> Plan:
    later = costs.expected(total(used & ~bought, costs.second))
    return Plan(bought, used, float(total(bought, costs.first) + later))


def total(used: Flags, costs: Floats) -> Floats:
    """The cost of each row, rounded alike however many rows there are."""
    sums: Floats = (used * costs).sum(axis=-1)
    return sums


def perturbed(costs: Floats, keys: Floats, alpha: float) -> Floats:
    return costs * (1 - alpha + 2 * alpha * keys)


def neutral_keys(costs: Costs) -> Floats:
    return np.full(costs.second.shape, NEUTRAL)
