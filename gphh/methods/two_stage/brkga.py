"""The second stage: a biased random-key genetic algorithm for each scenario."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from gphh.methods.two_stage.plan import NEUTRAL, perturbed, total
from gphh.methods.two_stage.problem import Flags, Floats
from gphh.methods.two_stage.runner import OutOfTimeError, ScenarioRunner, Solver
from gphh.methods.two_stage.settings import TwoStageSettings


class Start(NamedTuple):
    costs: Floats
    keys: Floats  # The best chromosome of an earlier search.
    seed: tuple[int, int]


class Best(NamedTuple):
    keys: Floats
    used: Flags


def evolve_scenarios(
    runner: ScenarioRunner,
    costs: Floats,
    keys: Floats,
    settings: TwoStageSettings,
    generations: int,
    rng: np.random.Generator,
) -> dict[int, Best]:
    """The best of each scenario that there was time for. `costs` and `keys` have a row for each."""
    seed = int(rng.integers(2**63))
    starts = {k: Start(costs[k], keys[k], (seed, k)) for k in range(len(costs))}
    return runner.some(partial(evolve, settings, generations), starts)


def evolve(settings: TwoStageSettings, generations: int, solver: Solver, start: Start) -> Best:
    """Keys perturb the costs that the heuristic sees; its solution is judged at the true ones."""
    rng = np.random.default_rng(start.seed)
    keys = rng.random((settings.population, len(start.costs)))
    keys[0] = NEUTRAL
    if (start.keys != NEUTRAL).any():
        keys[1] = start.keys
    used = solver(perturbed(start.costs, keys, settings.alpha))
    elites = max(1, int(settings.elite_share * settings.population))
    with suppress(OutOfTimeError):
        for _ in range(generations):
            ranking = np.argsort(total(used, start.costs), kind="stable")
            keys, used = keys[ranking], used[ranking]
            new = _breed(keys, elites, settings, rng)
            used[elites:] = solver(perturbed(start.costs, new, settings.alpha))
            keys[elites:] = new
    best = np.argmin(total(used, start.costs))
    return Best(keys[best].copy(), used[best].copy())


def _breed(
    ranked: Floats, elites: int, settings: TwoStageSettings, rng: np.random.Generator
) -> Floats:
    """The mutants and children that replace all but the elite."""
    size, length = ranked.shape
    mutants = int(settings.mutant_share * size)
    children = size - elites - mutants
    elite = ranked[rng.integers(elites, size=children)]
    other = ranked[rng.integers(elites, size, size=children)]
    crossed = np.where(rng.random(elite.shape) < settings.inheritance, elite, other)
    return np.concatenate([rng.random((mutants, length)), crossed])
