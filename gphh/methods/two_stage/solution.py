"""What the search returns, and how plain code costs it again."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dataset_gen.model.limits import whole
from gphh._support.errors import InputError
from gphh.methods.two_stage.problem import Floats


@dataclass(frozen=True)
class Solution:
    """What to buy when. Resources are positions from 0, in rising order.

    Attributes:
        cost: The first stage's cost, plus the expected cost of the second.
        first_stage: The resources to buy now.
        second_stage: For each scenario, the further resources to buy then.
        buy_nothing: The cost if nothing is bought now, and the heuristic solves each scenario once.
        timed_out: Whether the time limit cut the search short.
    """

    cost: float
    first_stage: tuple[int, ...]
    second_stage: tuple[tuple[int, ...], ...]
    buy_nothing: float
    timed_out: bool


def expected_cost(
    first_costs: Floats,
    probabilities: Floats,
    second_costs: Floats,
    first_stage: Sequence[int],
    second_stage: Sequence[Sequence[int]],
) -> float:
    """The cost of any purchases, whether or not they meet the demands."""
    if len(second_stage) != len(probabilities):
        raise InputError(f"{len(second_stage)} second stages for {len(probabilities)} scenarios")

    def positions(resources: Sequence[int]) -> list[int]:
        return [whole(each, "a position", 0, len(first_costs) - 1) for each in resources]

    first = positions(first_stage)
    terms = [first_costs[resource] for resource in first]
    for k, later in enumerate(map(positions, second_stage)):
        if len({*first, *later}) < len(first) + len(later):
            raise InputError(f"scenario {k + 1}: something is bought twice")
        terms += [probabilities[k] * second_costs[k, resource] for resource in later]
    return math.fsum(terms)


def confirm(
    solution: Solution, check: Callable[[Sequence[int], Sequence[Sequence[int]]], float]
) -> None:
    """Let no solution out that its problem's own check refuses, or costs otherwise."""
    try:
        cost = check(solution.first_stage, solution.second_stage)
    except InputError as error:
        raise RuntimeError(f"the search gave an invalid solution: {error}") from error
    if not math.isclose(cost, solution.cost, rel_tol=1e-9, abs_tol=1e-300):
        raise RuntimeError(f"the search gave the cost {solution.cost}, but it is {cost}")
