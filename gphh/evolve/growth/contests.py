"""Decide by simulation between what a search has found and what it began from."""

import math
from typing import NamedTuple

import numpy as np

from gphh.evolve.domain import Draws, GrowthPlan
from gphh.evolve.growth.strategy import THRIFT
from gphh.evolve.growth.sums import Sums
from gphh.evolve.growth.terms import NODE_PRICE
from gphh.evolve.individual import Individual, compiled
from gphh.evolve.scores import Scores, costs, floor_in, work_of
from gphh.evolve.scoring import Scorer

_MOST_CREDIT = 10  # Nodes. Losing more than these makes up for no further cost.


class Winner(NamedTuple):
    sums: Sums
    gain: float  # Over the first entrant, as a share.
    work_each: float


def contest(entrants: list[Sums], start: Individual, draws: Draws, scorer: Scorer) -> Winner:
    """Size and work count too. The first entrant wins a tie."""
    individuals = [each.individual(start) for each in entrants]
    scores = scorer.score(list(map(compiled, individuals)), draws)
    work = [work_of(row) / len(row) for row in scores]
    gains = [
        gain_of(scores[[0, place]])[0]
        - THRIFT * math.log(work[place] / work[0])
        - NODE_PRICE * max(each.size - individuals[0].size, -_MOST_CREDIT)
        for place, each in enumerate(individuals)
    ]
    best = gains.index(max(gains))
    return Winner(entrants[best], gains[best], work[best])


def without_inert_trees(sums: Sums, plan: GrowthPlan, draws: Draws, scorer: Scorer) -> Sums:
    """A tree's terms go if that changes not one cost."""
    numbers = sums.numbers | {name: plan.start.numbers[name] for name in plan.dear}

    def costs_of(terms: dict[str, dict[str, float]]) -> list[float]:
        individual = Sums(terms=terms, numbers=numbers, curvatures={}).individual(plan.start)
        return list(scorer.score([compiled(individual)], draws)["score"][0])

    terms, whole = sums.terms, costs_of(sums.terms)
    for name in [name for name, own in sums.terms.items() if own]:
        fewer = {key: own for key, own in terms.items() if key != name}
        terms = fewer if costs_of(fewer) == whole else terms
    return sums.model_copy(update={"terms": terms})


def gain_of(scores: Scores) -> tuple[float, float]:
    """The share by which the second row costs less than the first, and its standard error.

    Each instance counts alike, whatever its cost. A simulation that was cut loses it outright.
    """
    before, after = costs(scores) - floor_in(scores)
    with np.errstate(all="ignore"):
        gains = np.nan_to_num((before - after) / np.minimum(abs(before), abs(after))).clip(-1, 1)
    return float(gains.mean()), float(gains.std() / math.sqrt(len(gains)))
