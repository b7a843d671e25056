"""The best heuristic at each size, judged on validation scenarios that stay the same all run."""

import math
from collections.abc import Iterable, Sequence

from gphh._support.validation import Model
from gphh.evolve.breeding import best_first, heuristic_from, size_of
from gphh.evolve.generation import Population
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scoring import Scorer
from gphh.evolve.settings import Settings
from gphh.trees.expression import Heuristic
from gphh.trees.graph import simplify

_NEWCOMERS = 4  # In a generation, so that the archive costs little beside it.


class Entry(Model):
    size: int
    cost: float  # Per order.
    heuristic: str


def extend_archive(
    archive: list[Entry], population: Population, settings: Settings, scorer: Scorer
) -> list[Entry]:
    """Try the generation's best tree, and the best of those that are ever smaller."""
    if not settings.refinement.archive:
        return archive
    known, newcomers, smallest = {entry.heuristic for entry in archive}, [], math.inf
    for index in best_first(population.genomes, population.ranks):
        if size_of(population.genomes[index]) < smallest:
            heuristic = simplify(heuristic_from(population.genomes[index]))
            smallest = heuristic.size
            if str(heuristic) not in known:
                newcomers.append(heuristic)
    newcomers = newcomers[:: math.ceil(len(newcomers) / _NEWCOMERS) or 1]
    draws = refinement_draws(settings, "archive", settings.scenarios)
    costs = scorer.mean_costs(newcomers, draws, settings.rules, settings.route_limit)
    return front([*archive, *entries(newcomers, costs)])


def entries(heuristics: Sequence[Heuristic], costs: Sequence[float]) -> list[Entry]:
    return [
        Entry(size=heuristic.size, cost=cost, heuristic=str(heuristic))
        for heuristic, cost in zip(heuristics, costs, strict=True)
        if math.isfinite(cost)
    ]


def front(candidates: Iterable[Entry]) -> list[Entry]:
    """Those that are better than all smaller ones, by size."""
    kept: list[Entry] = []
    for entry in sorted(candidates, key=lambda entry: (entry.size, entry.cost)):
        if not kept or entry.cost < kept[-1].cost:
            kept.append(entry)
    return kept
