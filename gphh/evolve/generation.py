"""One generation: breed, score and rank. The trainer only directs; workers do the work."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from gphh._support.validation import Model
from gphh.evolve.breeding import Breeder, best_first
from gphh.evolve.domain import STRIDE, Cutoff, Domain, Draws, Recorder
from gphh.evolve.individual import Candidate, compiled, genome_of, size_of
from gphh.evolve.sampling import Indices, Ranking, Sampling, sampling_for
from gphh.evolve.schedule import generation_draws
from gphh.evolve.scores import Scores, known, mean_cost, part_field, with_size_pressure
from gphh.evolve.scoring import Scorer
from gphh.evolve.settings import SearchSettings
from gphh.evolve.signature import Signature
from gphh.evolve.space import SearchSpace
from gphh.evolve.surrogate import Phenotypes, promising

_RECORDED = 3  # Instances whose decisions screen a generation, or one of each class.

_Screen = tuple[Recorder, list[Any]]


class Population(Model):
    """A generation's genomes with their ranks (0 is the best)."""

    genomes: list[str]
    ranks: list[int]


class Statistics(Model):
    """A generation's row in `statistics.csv`. A cost is None if a simulation was cut."""

    generation: int
    simulations: int
    programs: int  # Distinct ones.
    baseline_cost: float | None
    best_cost: float | None
    best_parts: dict[str, float | None] = Field(default={})
    relative_cost: float | None
    best_size: int
    mean_size: float

    def row(self) -> dict[str, Any]:
        """With a column for each part."""
        row: dict[str, Any] = {}
        for name, value in self:
            is_parts = name == "best_parts"
            row |= {f"best_{part}": value[part] for part in value} if is_parts else {name: value}
        return row


class Generation(NamedTuple):
    population: Population
    best: str  # A genome.
    statistics: Statistics


class Brood(NamedTuple):
    genomes: list[str]
    sizes: list[int]
    candidates: list[Candidate]  # Without duplicates.
    candidate_of: list[int]  # For each genome.


def run_generation(number: int, parents: Population | None, scorer: Scorer) -> Generation:
    domain = scorer.domain
    screen = _screen(domain, number, parents)
    broods = scorer.pool.map(_breed, [(domain.settings, domain.space, number, parents, screen)])
    baseline = scorer.submit_baseline(generation_draws(domain, number))  # Meanwhile.
    (brood,) = broods
    return judge(number, brood, baseline, scorer)


def judge(
    number: int, brood: Brood, baseline: Callable[[], Scores | None], scorer: Scorer
) -> Generation:
    """Rank a brood on a generation's instances."""
    domain, spent_before = scorer.domain, scorer.simulations
    draws = generation_draws(domain, number)
    ranking = rank(brood, sampling_for(domain, number), draws, scorer)
    ranks = ranking.ranks[brood.candidate_of].tolist()
    order = best_first(brood.genomes, ranks)
    if domain.settings.breeding.size_pressure:  # Then the smaller of two for one program is ahead.
        ranks = np.argsort(order).tolist()
    best, yardstick = order[0], baseline()
    counts = {
        "generation": number,
        "simulations": scorer.simulations - spent_before,
        "programs": len(brood.candidates),
        "best_size": brood.sizes[best],
        "mean_size": sum(brood.sizes) / len(brood.sizes),
    }
    statistics = statistics_of(
        ranking.finalists[brood.candidate_of[best]], yardstick, domain, counts
    )
    return Generation(
        Population(genomes=brood.genomes, ranks=ranks), brood.genomes[best], statistics
    )


def statistics_of(
    best: Scores, yardstick: Scores | None, domain: Domain, counts: dict[str, Any]
) -> Statistics:
    """`counts` are the fields that are no costs."""
    best_cost = known(mean_cost(best))
    baseline_cost = None if yardstick is None else known(mean_cost(yardstick))
    relative_cost = None
    if best_cost is not None and baseline_cost is not None and baseline_cost > 0:
        relative_cost = known(best_cost / baseline_cost)
    return Statistics(
        baseline_cost=baseline_cost,
        best_cost=best_cost,
        best_parts={
            part: None if best_cost is None else math.fsum(best[part_field(part)]) / len(best)
            for part in domain.description.terms.parts
        },
        relative_cost=relative_cost,
        **counts,
    )


def rank(
    brood: Brood, sampling: Sampling, draws: Draws, scorer: Scorer, pressure: float | None = None
) -> Ranking:
    """The ranks of a brood's candidates, by default under the settings' size pressure."""
    share = scorer.domain.settings.breeding.size_pressure if pressure is None else pressure
    sizes = np.full(len(brood.candidates), max(brood.sizes))
    np.minimum.at(sizes, brood.candidate_of, brood.sizes)

    def trial(contenders: Indices, instances: slice) -> Scores:
        some = [brood.candidates[index] for index in contenders]
        scores = scorer.score(some, draws[instances], Cutoff.EARLY)
        return with_size_pressure(scores, sizes[contenders], share)

    return sampling.rank(trial, len(brood.candidates), len(draws))


def brood_of(genomes: list[str], signature: Signature) -> Brood:
    return _brood(genomes, _compiled(genomes, signature))


def _compiled(genomes: list[str], signature: Signature) -> dict[str, Candidate]:
    return {genome: compiled(signature.individual(genome)) for genome in dict.fromkeys(genomes)}


def _brood(genomes: list[str], each: dict[str, Candidate]) -> Brood:
    numbers = {
        candidate: index
        for index, candidate in enumerate(dict.fromkeys(map(each.__getitem__, genomes)))
    }
    sizes = list(map(size_of, genomes))
    return Brood(genomes, sizes, list(numbers), [numbers[each[genome]] for genome in genomes])


def _screen(domain: Domain, number: int, parents: Population | None) -> _Screen | None:
    """Decisions are recorded anew in each generation, as the best parent meets them."""
    if parents is not None:
        leader = parents.genomes[best_first(parents.genomes, parents.ranks)[0]]
    elif domain.baseline is not None:
        leader = genome_of(domain.baseline)
    else:
        return None
    if not domain.settings.surrogate.decisions or (recorder := domain.recorder(leader)) is None:
        return None
    draws = domain.draws("training", number * STRIDE, domain.whole_blocks(_RECORDED))
    return recorder, list(map(domain.source, draws))


def _breed(
    task: tuple[SearchSettings, SearchSpace, int, Population | None, _Screen | None],
) -> Brood:
    settings, space, number, parents, screen = task
    signature = space.signature
    phenotypes = screen and Phenotypes(signature, *screen, settings.surrogate.decisions)
    breeder = Breeder(settings, space, phenotypes.spreads() if phenotypes else ())
    surplus = settings.surrogate.surplus if phenotypes and phenotypes.count else 1
    if parents is None:
        genomes, kept = breeder.first_generation(surplus), len(space.initial)
        parents = Population(genomes=[], ranks=[])
    else:
        genomes = breeder.next_generation(number, parents.genomes, parents.ranks, surplus)
        kept = settings.breeding.elites
    if not (phenotypes and phenotypes.count):
        return brood_of(genomes, signature)
    each, children = _compiled(genomes + parents.genomes, signature), genomes[kept:]
    elders = [each[genome] for genome in parents.genomes]
    order = promising(
        [each[genome] for genome in children],
        elders,
        parents.ranks,
        phenotypes,
        settings.surrogate.distrust,
    )
    chosen = [children[index] for index in order[: settings.population - kept]]
    return _brood(genomes[:kept] + chosen, each)
