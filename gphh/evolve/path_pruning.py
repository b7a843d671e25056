"""Choose many cuts at once with the path algorithm: a bit for each cut."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from gphh.evolve.schedule import refinement_draws, whole_blocks
from gphh.evolve.scoring import Scorer, costs
from gphh.evolve.settings import Settings
from gphh.fleet.rules import Rules
from gphh.trees.compiler import compile_tree
from gphh.trees.edits import Pruning, pruned_by, single_prunings
from gphh.trees.expression import Heuristic, nodes
from gphh.trees.graph import simplify

_PATHS = 12  # In a round, roughly.
_DOUBT = 1.0  # A tree is dropped when it is this many standard errors above the tolerance.


def prune_by_path(
    heuristic: Heuristic, rules: Rules, settings: Settings, scorer: Scorer
) -> Heuristic:
    """Search for the set of cuts that leaves the fewest nodes within the tolerance, and repeat.

    The tolerance is over the cost of the uncut tree, so that small losses cannot add up.
    """
    from gphh.methods.path import path_search  # It imports Numba, which else only workers need.

    heuristic = simplify(heuristic)
    judge, rng = _Judge(heuristic, rules, settings, scorer), np.random.default_rng(settings.seed)
    while judge.is_able and (single := single_prunings(heuristic)):
        promising = [single[tree] for tree in judge.promising(list(single))]
        if not promising:
            break
        problem, uncut = _Choice(heuristic, promising, judge), [0] * len(promising)
        found = path_search(problem, _PATHS * (1 + len(promising) // 2), seed=rng, start=uncut)
        if found.cost >= heuristic.size:
            break
        heuristic = problem.tree(found.point)
    return heuristic


class _Judge:
    """Tests trees against the uncut one, on ever more scenarios. No simulation is run twice."""

    def __init__(self, uncut: Heuristic, rules: Rules, settings: Settings, scorer: Scorer) -> None:
        self._rules, self._scorer, self._route_limit = rules, scorer, settings.route_limit
        self._draws = refinement_draws(settings, "pruning", settings.refinement.scenarios)
        self._first_round = whole_blocks(settings, max(2, settings.racing.first_round))
        own = costs(scorer.score([compile_tree(nodes(uncut))], self._draws, rules))[0]
        self._allowed = own * (1 + settings.refinement.tolerance)
        self._costs = {uncut: own}
        self.is_able = bool(np.isfinite(own).all())

    def promising(self, trees: list[Heuristic]) -> list[Heuristic]:
        """Those that are not clearly too costly on the first few scenarios."""
        return self._survivors(trees, self._first_round)

    def passing(self, trees: list[Heuristic]) -> list[Heuristic]:
        """Those that keep within the tolerance on all scenarios, and never seemed not to."""
        count = self._first_round
        while count < len(self._draws):
            trees, count = self._survivors(trees, count), 2 * count
        return self._survivors(trees, count)

    def _survivors(self, trees: list[Heuristic], count: int) -> list[Heuristic]:
        count = min(count, len(self._draws))
        # Rounds always end at the same counts, so all that lack this one have met equally many.
        if lacking := [
            tree for tree in trees if len(self._costs.setdefault(tree, np.empty(0))) < count
        ]:
            programs = [compile_tree(nodes(tree)) for tree in lacking]
            draws = self._draws[len(self._costs[lacking[0]]) : count]
            scores = self._scorer.score(programs, draws, self._rules, self._route_limit)
            for tree, more in zip(lacking, costs(scores), strict=True):
                self._costs[tree] = np.concatenate([self._costs[tree], more])
        return [tree for tree in trees if self._may_pass(self._costs[tree][:count])]

    def _may_pass(self, known: NDArray[np.float64]) -> bool:
        if not np.isfinite(known).all():
            return False
        excess = known - self._allowed[: len(known)]
        unsure = len(known) < len(self._draws)
        error = excess.std(ddof=1) / math.sqrt(len(known)) if unsure else 0.0
        return bool(excess.mean() <= _DOUBT * error)


class _Choice:
    """A set of cuts costs the size of what it leaves, or infinity if that fails the judge."""

    def __init__(self, whole: Heuristic, options: list[Pruning], judge: _Judge) -> None:
        self._whole, self._options, self._judge = whole, options, judge
        self._smallest = whole
        self.bounds = [(0, 1)] * len(options)

    def tree(self, bits: Sequence[int]) -> Heuristic:
        return pruned_by(self._whole, compress(self._options, bits))

    def costs(self, points: NDArray[np.int64]) -> list[float]:
        trees = [self.tree(bits) for bits in points.tolist()]
        # A tree that is no smaller cannot become the candidate, and so is not simulated.
        smaller = [tree for tree in dict.fromkeys(trees) if tree.size < self._smallest.size]
        passing = [self._smallest, *self._judge.passing(smaller)]
        self._smallest = min(passing, key=lambda tree: tree.size)
        return [tree.size if tree in passing else math.inf for tree in trees]
