"""Tune a heuristic's constants, and the numbers in its rules, with CMA-ES."""

import math
import threading
from typing import Any

import numpy as np
from deap import cma

from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scoring import Scorer
from gphh.evolve.settings import Settings
from gphh.fleet.rules import Rules
from gphh.trees.compiler import compile_tree
from gphh.trees.edits import constants, with_constants
from gphh.trees.expression import Heuristic, nodes

_RULES = ("pickup_haste", "delivery_haste", "lateness_weight")
_CANDIDATES = 16
_FIRST_STEP = 0.35
_RANDOM_IN_USE = threading.Lock()


class _Candidate(list[float]):
    """For each number, the logarithm of the factor on it. So signs and zeros stay as they are."""

    fitness: float  # DEAP takes the highest.


def tune(
    heuristic: Heuristic, rules: Rules, settings: Settings, scorer: Scorer
) -> tuple[Heuristic, Rules]:
    """Each round meets new scenarios. The answer is the search's mean, which averages out luck."""
    names = [name for name in _RULES if settings.refinement.tune_rules and getattr(rules, name)]
    numbers = [*(getattr(rules, name) for name in names), *constants(heuristic)]
    if not numbers or not settings.refinement.tuning_rounds:
        return heuristic, rules

    def varied(logarithms: Any) -> tuple[Heuristic, Rules]:
        factors = (math.exp(min(max(each, -10), 10)) for each in logarithms)
        values = [
            float(f"{number * factor:.2g}") for number, factor in zip(numbers, factors, strict=True)
        ]
        values = [
            new if math.isfinite(new) else old for new, old in zip(values, numbers, strict=True)
        ]
        changes = {
            name: min(max(value, 0.001), 100.0) for name, value in zip(names, values, strict=False)
        }
        return with_constants(heuristic, values[len(names) :]), rules.model_copy(update=changes)

    search = cma.Strategy(np.zeros(len(numbers)), _FIRST_STEP, lambda_=_CANDIDATES)
    for turn in range(settings.refinement.tuning_rounds):
        draws = refinement_draws(settings, "tuning", math.ceil(settings.scenarios / 2), turn)
        candidates = _generate(search, [settings.seed, turn])
        waits = [
            scorer.submit([compile_tree(nodes(tree))], draws, its_rules)
            for tree, its_rules in map(varied, candidates)
        ]
        for candidate, wait in zip(candidates, waits, strict=True):
            candidate.fitness = -math.fsum(wait()["score"][0])
        search.update(candidates)
    return varied(search.centroid)


def _generate(search: Any, seed: list[int]) -> list[_Candidate]:
    """DEAP draws from NumPy's global generator, so borrow it and put it back as it was."""
    with _RANDOM_IN_USE:
        state = np.random.get_state()
        np.random.seed(np.random.SeedSequence(seed).generate_state(4))
        try:
            return list(search.generate(_Candidate))
        finally:
            np.random.set_state(state)
