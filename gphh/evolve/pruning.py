"""Cut away the subtrees that do not change the cost."""

import math

import numpy as np

from gphh.evolve.sampling import Indices, Race
from gphh.evolve.schedule import refinement_draws, whole_blocks
from gphh.evolve.scoring import Scorer, Scores, mean_cost, with_size_pressure
from gphh.evolve.settings import Settings
from gphh.fleet.rules import Rules
from gphh.trees.compiler import compile_tree
from gphh.trees.edits import prunings
from gphh.trees.expression import Heuristic, nodes
from gphh.trees.graph import simplify

_PREFERENCE = 0.01  # In a race, cutting the whole tree away would be worth this share of the cost.


def prune(heuristic: Heuristic, rules: Rules, settings: Settings, scorer: Scorer) -> Heuristic:
    """Race all single cuts, take the largest that keeps within the tolerance, and repeat.

    The tolerance is over the cost of the uncut tree, so that small losses cannot add up.
    """
    draws = refinement_draws(settings, "pruning", settings.refinement.scenarios)
    race = Race(settings.racing, whole_blocks(settings, settings.racing.first_round))
    heuristic = simplify(heuristic)
    allowed = scorer.mean_costs([heuristic], draws, rules)[0] * (1 + settings.refinement.tolerance)

    def best_cut(tree: Heuristic) -> Heuristic | None:
        cuts = prunings(tree)
        programs = [compile_tree(nodes(cut)) for cut in cuts]
        sizes = np.array([cut.size for cut in cuts])

        def trial(contenders: Indices, scenarios: slice) -> Scores:
            some = [programs[index] for index in contenders]
            scores = scorer.score(some, draws[scenarios], rules, settings.route_limit)
            return with_size_pressure(scores, sizes[contenders], _PREFERENCE / tree.size)

        finalists = race.rank(trial, len(cuts), len(draws)).finalists
        fit = [
            (cuts[index].size, cost, index)
            for index, scores in finalists.items()
            if (cost := mean_cost(scores)) <= allowed
        ]
        return cuts[min(fit)[2]] if fit else None

    while math.isfinite(allowed) and heuristic.size > 1 and (smaller := best_cut(heuristic)):
        heuristic = smaller
    return heuristic
