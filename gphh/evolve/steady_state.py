"""Steady-state training: GENITOR breeds trees, and a generation is a slice of its simulations."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gphh._support.validation import Model
from gphh.evolve import breeding
from gphh.evolve.generation import (
    BASELINE,
    Generation,
    Population,
    Statistics,
    baseline_rules,
    brood_of,
    judge,
    submit_baseline,
)
from gphh.evolve.sampling import sampling_for
from gphh.evolve.schedule import generation_draws, sample_draws
from gphh.evolve.scoring import CUT, PARTS, Scorer, Scores
from gphh.evolve.settings import Settings
from gphh.methods.resampling import Genitor, Resampling, Snapshot
from gphh.methods.resampling.settings import TAKE_SAMPLES, PolicyName
from gphh.trees.compiler import compile_tree

_WORST = 10.0  # No finished run counts as more than this many times insertion's cost.


class Search(Model):
    """GENITOR between two slices."""

    members: Snapshot[str]
    simulations: int  # Of all slices so far, with insertion's.


class SteadyStatistics(Statistics):
    """A slice's row in `statistics.csv`, with the three measures of the search's answer."""

    children: int  # So far.
    estimate: float  # Its mean sample.
    reliability: int
    wastefulness: float


def run_slice(
    settings: Settings, number: int, search: Search | None, scorer: Scorer
) -> tuple[Generation, Search]:
    """Search until this slice is spent. Then the answer meets new scenarios, for the statistics.

    After the last slice, other members race it there for the place of champion.
    """
    before = scorer.simulations
    genitor, search = _advance(settings, number, search, scorer)
    answer, members = genitor.answer(), search.members
    contenders = [answer.genome]
    if number == settings.generations - 1:
        contenders += _rivals(members, settings.racing.finalists)
    baseline = submit_baseline(settings, number, scorer)
    judged = judge(settings, number, brood_of(contenders), baseline, scorer)
    brood = brood_of(members.genomes)
    of_all: dict[str, Any] = {
        "simulations": scorer.simulations - before,
        "programs": len(brood.programs),
        "mean_size": sum(brood.sizes) / len(brood.sizes),
    }
    statistics = SteadyStatistics(
        **judged.statistics.model_dump() | of_all,
        children=members.discarded,
        estimate=answer.cost,
        reliability=answer.reliability,
        wastefulness=answer.wastefulness,
    )
    # By their estimates, but for the winner. The archive picks its newcomers from these.
    ranks = [place * (each != judged.best) for place, each in enumerate(members.genomes, start=1)]
    population = Population(genomes=members.genomes, ranks=ranks)
    return Generation(population, judged.best, statistics), search


def most_steady_simulations(settings: Settings) -> int:
    """An upper bound: the slices, the step that may overrun them, and the trials after each."""
    last = settings.generations - 1
    final = sampling_for(settings, last).most_simulations(
        1 + 2 * settings.racing.finalists, len(generation_draws(settings, last))
    )
    search = settings.generations * _slice(settings) + 4 * settings.resampling.reliability
    return search + last * len(generation_draws(settings, 0)) + final


def relative_costs(scores: Scores, baseline: Scores) -> NDArray[np.float64]:
    """Each cost over insertion's on its scenario. A run that is cut gets more than any that is not.

    Where insertion itself is cut, a run that is cut too gets 1 to 2, as one that is about as good.
    One that finishes gets less than 1, the less the cheaper it is.
    """
    cost, yardstick = scores["score"], sum(baseline[part] for part in PARTS)
    lateness = cost / CUT  # Of a cut: from 1 for the latest to 2 for the earliest.
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(cost == yardstick, 1.0, np.minimum(cost / yardstick, _WORST))
    usual = np.where(cost < CUT, ratio, _WORST * lateness)
    without_baseline = np.where(cost < CUT, cost / (cost + yardstick + 1), lateness)
    return np.where(baseline["score"] < CUT, usual, without_baseline)


class _Trees:
    """The fleet as GENITOR sees it."""

    def __init__(self, settings: Settings, scorer: Scorer, created: int) -> None:
        self._settings, self._scorer, self._mating = settings, scorer, breeding.Mating(settings)
        self._firsts = self._first_generation(created)
        self._program = lru_cache(settings.population)(lambda genome: compile_tree(genome.split()))

    def create(self, rng: np.random.Generator) -> str:
        return next(self._firsts)

    def breed(self, mother: str, father: str, rng: np.random.Generator) -> str:
        return self._mating.child(mother, father, int(rng.integers(2**62)))

    def sample(self, genomes: Sequence[str], count: int, rng: np.random.Generator) -> list[float]:
        """All meet the same new scenarios, and so share insertion's simulations."""
        settings, draws = self._settings, sample_draws(self._settings, count, rng)
        programs = list(map(self._program, genomes))
        rows = {program: row for row, program in enumerate(dict.fromkeys(programs))}
        baseline = self._scorer.submit([BASELINE], draws, baseline_rules(settings.rules))
        scores = self._scorer.score(list(rows), draws, settings.rules, settings.route_limit)
        means = np.ascontiguousarray(relative_costs(scores, baseline())).mean(axis=1).tolist()
        return [
            means[rows[program]] * (1 + settings.breeding.size_pressure * breeding.size_of(genome))
            for genome, program in zip(genomes, programs, strict=True)
        ]

    def _first_generation(self, created: int) -> Iterator[str]:
        yield from breeding.first_generation(self._settings)[created:]  # Made only if needed.


def _advance(
    settings: Settings, number: int, search: Search | None, scorer: Scorer
) -> tuple[Genitor[str], Search]:
    members, spent = (search.members, search.simulations) if search else (None, 0)
    trees = _Trees(settings, scorer, len(members.genomes) if members else 0)
    genitor = Genitor(trees, _method(settings), members)
    rng = np.random.default_rng([settings.seed, number])
    end, budget = (number + 1) * _slice(settings), settings.generations * _slice(settings)
    while spent < end:
        before = scorer.simulations
        genitor.step(rng, spent / budget, end - spent)
        spent += scorer.simulations - before
    members = Snapshot[str](**dict(genitor.snapshot()))  # Older pydantic wants just this type.
    return genitor, Search(members=members, simulations=spent)


def _slice(settings: Settings) -> int:
    """By default about what racing spends on a generation."""
    return settings.resampling.simulations or 10 * settings.population


def _method(settings: Settings) -> Resampling:
    wanted = settings.resampling
    samples = wanted.samples if settings.sampling in TAKE_SAMPLES else 0
    return Resampling(
        policy=cast(PolicyName, settings.sampling),
        reliability=wanted.reliability,
        samples=samples or None,
        population=settings.population,
        batch=wanted.batch or max(settings.population // 10, 1),
        tournament=settings.breeding.tournament,
    )


def _rivals(members: Snapshot[str], count: int) -> list[str]:
    """The most sampled, and those that seem the cheapest."""
    places = sorted(range(len(members.genomes)), key=lambda place: -members.samples[place])
    return [members.genomes[place] for place in places[:count]] + members.genomes[:count]
