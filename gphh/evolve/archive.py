"""The best individual at each size, judged on validation instances that stay the same all run."""

import math
from collections.abc import Iterable, Sequence

from gphh._support.validation import Model
from gphh.evolve.breeding import best_first
from gphh.evolve.domain import Cutoff, Draws
from gphh.evolve.generation import Population
from gphh.evolve.individual import Individual, size_of, with_each_tree
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scoring import Scorer
from gphh.trees.graph import simplify

_NEWCOMERS = 4  # In a generation, so that the archive costs little beside it.


class Entry(Model):
    size: int
    cost: float
    heuristic: str


def extend_archive(archive: list[Entry], population: Population, scorer: Scorer) -> list[Entry]:
    """Try the generation's best individual, and the best of those that are ever smaller."""
    settings, signature = scorer.domain.settings, scorer.domain.space.signature
    if not settings.refinement.archive:
        return archive
    known, newcomers, smallest = {entry.heuristic for entry in archive}, [], math.inf
    for index in best_first(population.genomes, population.ranks):
        if size_of(population.genomes[index]) < smallest:
            individual = with_each_tree(signature.individual(population.genomes[index]), simplify)
            smallest = individual.size
            if str(individual) not in known:
                newcomers.append(individual)
    newcomers = newcomers[:: math.ceil(len(newcomers) / _NEWCOMERS) or 1]
    draws = refinement_draws(scorer.domain, "archive", settings.scenarios)
    return front([*archive, *entries(newcomers, draws, scorer, Cutoff.EARLY)])


def entries(
    individuals: Sequence[Individual], draws: Draws, scorer: Scorer, cutoff: Cutoff = Cutoff.USUAL
) -> list[Entry]:
    """Of those that finish every simulation."""
    costs, signature = scorer.mean_costs(individuals, draws, cutoff), scorer.domain.space.signature
    return [
        Entry(size=individual.size, cost=cost, heuristic=signature.text(individual))
        for individual, cost in zip(individuals, costs, strict=True)
        if math.isfinite(cost)
    ]


def front(candidates: Iterable[Entry]) -> list[Entry]:
    """Those that are better than all smaller ones, by size."""
    kept: list[Entry] = []
    for entry in sorted(candidates, key=lambda entry: (entry.size, entry.cost)):
        if not kept or entry.cost < kept[-1].cost:
            kept.append(entry)
    return kept
