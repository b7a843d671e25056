"""Tune an individual's constants and numbers with CMA-ES."""

import math
import threading
from typing import Any

import numpy as np
from deap import cma

from gphh.evolve.individual import Individual, compiled, with_each_tree
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scoring import Scorer
from gphh.trees.edits import constants, with_constants

_CANDIDATES = 16
_FIRST_STEP = 0.35
_RANDOM_IN_USE = threading.Lock()


class _Point(list[float]):
    """A step for each named number, and for each constant the logarithm of a factor on it.

    So the signs and zeros among the constants stay as they are.
    """

    fitness: float  # DEAP takes the highest.


def tune(individual: Individual, scorer: Scorer) -> Individual:
    """Each round meets new instances. The answer is the search's mean, which averages out luck."""
    domain, settings = scorer.domain, scorer.domain.settings
    named = {
        name: (individual.numbers[name], span)
        for name, span in domain.space.signature.numbers.items()
    }
    named |= domain.rule_numbers() if settings.refinement.tune_rules else {}
    plain = [value for tree in individual.trees.values() for value in constants(tree)]
    if not (named or plain) or not settings.refinement.tuning_rounds:
        return individual

    def varied(point: Any) -> Individual:
        numbers = {
            name: span.moved(value, step)
            for (name, (value, span)), step in zip(named.items(), point, strict=False)
        }
        values = map(_scaled, plain, point[len(named) :])
        trees = with_each_tree(individual, lambda tree: with_constants(tree, values)).trees
        return Individual(trees, {**individual.numbers, **numbers})

    search = cma.Strategy(np.zeros(len(named) + len(plain)), _FIRST_STEP, lambda_=_CANDIDATES)
    for turn in range(settings.refinement.tuning_rounds):
        draws = refinement_draws(domain, "tuning", math.ceil(settings.scenarios / 2), turn)
        points = _generate(search, [settings.seed, turn])
        scores = scorer.score([compiled(varied(point)) for point in points], draws)
        for point, row in zip(points, scores, strict=True):
            point.fitness = -math.fsum(row["score"])
        search.update(points)
    return varied(search.centroid)


def _scaled(constant: float, logarithm: float) -> float:
    value = float(f"{constant * math.exp(min(max(logarithm, -10), 10)):.2g}")
    return value if math.isfinite(value) else constant


def _generate(search: Any, seed: list[int]) -> list[_Point]:
    """DEAP draws from NumPy's global generator, so borrow it and put it back as it was."""
    with _RANDOM_IN_USE:
        state = np.random.get_state()
        np.random.seed(np.random.SeedSequence(seed).generate_state(4))
        try:
            return list(search.generate(_Point))
        finally:
            np.random.set_state(state)
