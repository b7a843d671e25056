"""Choose many prunings at once with the path algorithm: a bit for each."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from gphh.evolve.domain import Cutoff
from gphh.evolve.individual import Individual, compiled, with_each_tree, with_tree
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scores import costs, raised
from gphh.evolve.scoring import Scorer
from gphh.trees.edits import Pruning, pruned_by, prunings
from gphh.trees.graph import simplify

_PATHS = 12  # In a round, roughly.
_MARGIN = 1.0  # A tree is dropped when it is this many standard errors above the tolerance.

_Option = tuple[str, Pruning]  # With the name of its tree.


def prune_by_path(individual: Individual, scorer: Scorer) -> Individual:
    """Search for the prunings that leave the fewest nodes within the tolerance, and repeat.

    The tolerance is over the cost of the whole individual, so that small losses cannot add up.
    """
    from gphh.methods.path import path_search  # It imports Numba, which else only workers need.

    individual = with_each_tree(individual, simplify)
    judge, rng = _Judge(individual, scorer), np.random.default_rng(scorer.domain.settings.seed)
    while judge.is_able and (single := _single_prunings(individual)):
        promising = [single[each] for each in judge.promising(list(single))]
        if not promising:
            break
        problem, whole = _Choice(individual, promising, judge), [0] * len(promising)
        found = path_search(problem, _PATHS * (1 + len(promising) // 2), seed=rng, start=whole)
        if found.cost >= individual.size:
            break
        individual = problem.individual(found.point)
    return individual


def _single_prunings(whole: Individual) -> dict[Individual, _Option]:
    return {
        with_tree(whole, name, pruned): (name, pruning)
        for name, tree in whole.trees.items()
        for pruned, pruning in prunings(tree).items()
    }


class _Judge:
    """Tests individuals against the whole one, on ever more instances. Nothing is run twice."""

    def __init__(self, whole: Individual, scorer: Scorer) -> None:
        domain, settings, self._scorer = scorer.domain, scorer.domain.settings, scorer
        self._draws = refinement_draws(domain, "pruning", settings.refinement.scenarios)
        self._first_round = domain.whole_blocks(max(2, settings.racing.first_round))
        own = costs(scorer.score([compiled(whole)], self._draws))[0]
        self._allowed = raised(own, settings.refinement.tolerance)
        self._costs = {whole: own}
        self.is_able = bool(np.isfinite(own).all())

    def promising(self, trees: list[Individual]) -> list[Individual]:
        """Those that are not clearly too costly on the first few instances."""
        return self._survivors(trees, self._first_round)

    def passing(self, trees: list[Individual]) -> list[Individual]:
        """Those that keep within the tolerance on all scenarios, and never seemed not to."""
        count = self._first_round
        while count < len(self._draws):
            trees, count = self._survivors(trees, count), 2 * count
        return self._survivors(trees, count)

    def _survivors(self, trees: list[Individual], count: int) -> list[Individual]:
        count = min(count, len(self._draws))
        # Rounds always end at the same counts, so all that lack this one have met equally many.
        if lacking := [
            tree for tree in trees if len(self._costs.setdefault(tree, np.empty(0))) < count
        ]:
            draws = self._draws[len(self._costs[lacking[0]]) : count]
            scores = self._scorer.score(list(map(compiled, lacking)), draws, Cutoff.EARLY)
            for tree, more in zip(lacking, costs(scores), strict=True):
                self._costs[tree] = np.concatenate([self._costs[tree], more])
        return [tree for tree in trees if self._may_pass(self._costs[tree][:count])]

    def _may_pass(self, known: NDArray[np.float64]) -> bool:
        if not np.isfinite(known).all():
            return False
        excess = known - self._allowed[: len(known)]
        unsure = len(known) < len(self._draws)
        error = excess.std(ddof=1) / math.sqrt(len(known)) if unsure else 0.0
        return bool(excess.mean() <= _MARGIN * error)


class _Choice:
    """A set of prunings costs the size of what it leaves, or infinity if that fails the judge."""

    def __init__(self, whole: Individual, options: list[_Option], judge: _Judge) -> None:
        self._whole, self._options, self._judge = whole, options, judge
        self._smallest = whole
        self.bounds = [(0, 1)] * len(options)

    def individual(self, bits: Sequence[int]) -> Individual:
        chosen = list(compress(self._options, bits))
        trees = {
            name: pruned_by(tree, (pruning for its, pruning in chosen if its == name))
            for name, tree in self._whole.trees.items()
        }
        return Individual(trees, self._whole.numbers)

    def costs(self, points: NDArray[np.int64]) -> list[float]:
        trees = [self.individual(bits) for bits in points.tolist()]
        # A tree that is no smaller cannot become the candidate, and so is not simulated.
        smaller = [tree for tree in dict.fromkeys(trees) if tree.size < self._smallest.size]
        passing = [self._smallest, *self._judge.passing(smaller)]
        self._smallest = min(passing, key=lambda tree: tree.size)
        return [tree.size if tree in passing else math.inf for tree in trees]
