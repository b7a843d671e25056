"""One generation: breed, score and rank. The trainer only directs; workers do the work."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gphh._support.validation import Model
from gphh.evolve import breeding
from gphh.evolve.sampling import Indices, sampling_for
from gphh.evolve.schedule import generation_draws
from gphh.evolve.scoring import PARTS, Scorer, Scores, mean_cost, with_size_pressure
from gphh.evolve.settings import Settings
from gphh.fleet.builtin import INSERTION
from gphh.fleet.rules import Rules
from gphh.trees.compiler import Program, compile_tree
from gphh.trees.expression import MAX_SIZE, nodes

BASELINE = compile_tree(nodes(INSERTION))


class Population(Model):
    """A generation's genomes with their ranks (0 is the best)."""

    genomes: list[str]
    ranks: list[int]


class Statistics(Model):
    """A generation's row in `statistics.csv`. Costs are per order, and None if a run was cut."""

    generation: int
    simulations: int
    programs: int  # Distinct ones.
    baseline_cost: float | None
    best_cost: float | None
    best_travel_time: float | None
    best_tardiness: float | None
    best_over_time: float | None
    relative_cost: float | None
    best_size: int
    mean_size: float


class Generation(NamedTuple):
    population: Population
    best: str  # A genome.
    statistics: Statistics


class Brood(NamedTuple):
    genomes: list[str]
    sizes: list[int]
    programs: list[Program]  # Without duplicates.
    program_of: list[int]  # For each genome.


def run_generation(
    settings: Settings, number: int, parents: Population | None, scorer: Scorer
) -> Generation:
    broods = scorer.pool.map(_breed, [(settings, number, parents)])
    baseline = submit_baseline(settings, number, scorer)  # Meanwhile.
    (brood,) = broods
    return judge(settings, number, brood, baseline, scorer)


def submit_baseline(settings: Settings, number: int, scorer: Scorer) -> Callable[[], Scores]:
    draws = generation_draws(settings, number)
    return scorer.submit([BASELINE], draws, baseline_rules(settings.rules))


def judge(
    settings: Settings, number: int, brood: Brood, baseline: Callable[[], Scores], scorer: Scorer
) -> Generation:
    """Rank a brood on a generation's scenarios."""
    draws, spent_before = generation_draws(settings, number), scorer.simulations
    pressure, sizes = settings.breeding.size_pressure, np.full(len(brood.programs), MAX_SIZE)
    np.minimum.at(sizes, brood.program_of, brood.sizes)

    def trial(contenders: Indices, scenarios: slice) -> Scores:
        programs = [brood.programs[index] for index in contenders]
        scores = scorer.score(programs, draws[scenarios], settings.rules, settings.route_limit)
        return with_size_pressure(scores, sizes[contenders], pressure)

    ranking = sampling_for(settings, number).rank(trial, len(brood.programs), len(draws))
    ranks = ranking.ranks[brood.program_of].tolist()
    order = breeding.best_first(brood.genomes, ranks)
    if pressure:  # Then the smaller of two trees for one program ranks higher.
        ranks = np.argsort(order).tolist()
    best = order[0]
    scores = ranking.finalists[brood.program_of[best]]
    best_cost, baseline_cost = known(mean_cost(scores)), known(mean_cost(baseline()[0]))
    parts = {f"best_{part}": best_cost and math.fsum(scores[part]) / len(draws) for part in PARTS}
    statistics = Statistics(
        generation=number,
        simulations=scorer.simulations - spent_before,
        programs=len(brood.programs),
        baseline_cost=baseline_cost,
        best_cost=best_cost,
        **parts,
        relative_cost=best_cost / baseline_cost if best_cost and baseline_cost else None,
        best_size=brood.sizes[best],
        mean_size=sum(brood.sizes) / len(brood.sizes),
    )
    return Generation(
        Population(genomes=brood.genomes, ranks=ranks), brood.genomes[best], statistics
    )


def baseline_rules(rules: Rules) -> Rules:
    """Insertion gets the rules of the run, so that only the heuristic differs, but no weights."""
    return rules.model_copy(update={"lateness_weight": 1.0})


def known(cost: float) -> float | None:
    """A cost as it is stored: None if a run was cut."""
    return cost if math.isfinite(cost) else None


def _breed(task: tuple[Settings, int, Population | None]) -> Brood:
    settings, number, parents = task
    if parents is None:
        return brood_of(breeding.first_generation(settings))
    return brood_of(breeding.next_generation(settings, number, parents.genomes, parents.ranks))


def brood_of(genomes: list[str]) -> Brood:
    compiled = {genome: compile_tree(genome.split()) for genome in dict.fromkeys(genomes)}
    numbers = {program: index for index, program in enumerate(dict.fromkeys(compiled.values()))}
    sizes = list(map(breeding.size_of, genomes))
    return Brood(genomes, sizes, list(numbers), [numbers[compiled[genome]] for genome in genomes])
