"""Prune away the subtrees that do not change the cost."""

import math

from gphh.evolve.generation import Brood, rank
from gphh.evolve.individual import Individual, compiled, with_each_tree, with_tree
from gphh.evolve.sampling import Race
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scores import mean_cost, raised
from gphh.evolve.scoring import Scorer
from gphh.trees.edits import prunings
from gphh.trees.graph import simplify

_PREFERENCE = 0.01  # In a race, losing every node would be worth this share of the cost.


def prune(individual: Individual, scorer: Scorer) -> Individual:
    """Race all single prunings, take the largest that keeps within the tolerance, and repeat.

    The tolerance is over the cost of the whole individual, so that small losses cannot add up.
    """
    domain, settings = scorer.domain, scorer.domain.settings
    draws = refinement_draws(domain, "pruning", settings.refinement.scenarios)
    race = Race(settings.racing, domain.whole_blocks(settings.racing.first_round))
    individual = with_each_tree(individual, simplify)
    allowed = float(
        raised(scorer.mean_costs([individual], draws)[0], settings.refinement.tolerance)
    )

    def best_pruning(whole: Individual) -> Individual | None:
        smaller = [
            with_tree(whole, name, pruned)
            for name, tree in whole.trees.items()
            for pruned in prunings(tree)
        ]
        if not smaller:
            return None
        sizes, candidates = [each.size for each in smaller], list(map(compiled, smaller))
        brood = Brood([each.genome for each in candidates], sizes, candidates, [*range(len(sizes))])
        finalists = rank(brood, race, draws, scorer, _PREFERENCE / whole.size).finalists
        fit = [
            (sizes[index], cost, index)
            for index, scores in finalists.items()
            if (cost := mean_cost(scores)) <= allowed
        ]
        return smaller[min(fit)[2]] if fit else None

    while math.isfinite(allowed) and (pruned := best_pruning(individual)):
        individual = pruned
    return individual
