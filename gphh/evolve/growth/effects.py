"""How much each term changes what a tree decides, found from recorded decisions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gphh.evolve.domain import Draws, GrowthPlan, Quantity, Recorder
from gphh.evolve.growth.sums import Term, Terms
from gphh.evolve.individual import Individual, genome_of
from gphh.evolve.scores import Floats
from gphh.evolve.scoring import Scorer
from gphh.trees.compiler import compile_tree
from gphh.trees.expression import Tree, nodes

_RIVALS = 2  # Of the chosen option, in each decision.
_ROUNDING = 1e-9  # A smaller share of a value is no real difference.
_MOST_ROWS = 300  # Of one tree, from one instance.
_CHOICE_STEP = 0.3  # The effect that is felt in a choice.
_RARE = 0.005
_DEAD_WEIGHT = 0.05


class Situations(NamedTuple):
    """The recorded situations of one tree. Each row pairs the chosen option with a close rival.

    For a quantity, a row is just one case.
    """

    terminals: Sequence[str]
    options: Floats  # Rows of terminals.
    chosen: Floats | None
    units: Floats  # For each row, the change that is felt.
    low: float
    first: Floats  # What the tree that it grew from gives, or how far that parts the two.

    def effects(self, terms: Sequence[Term]) -> Floats:
        """A column for each term: what a weight of 1 does in each row, in units."""
        with np.errstate(all="ignore"):  # A term that was sound when it was chosen may not stay so.
            return np.nan_to_num(self._raw_effects(terms), posinf=0.0, neginf=0.0)

    def _raw_effects(self, terms: Sequence[Term]) -> Floats:
        table = self._products(self.options, terms)
        if self.chosen is not None:
            chosen = self._products(self.chosen, terms)
            table = (table - chosen) * (abs(table - chosen) > _ROUNDING * abs(chosen))
        effects: Floats = table / self.units[:, None]
        return effects

    def acts(self, terms: Terms) -> bool:
        """Whether the terms change what the tree does, in more than a very few rows."""
        values = self._values(terms)
        acts = values > self.low if self.chosen is None else values * self.first < 0
        return bool(np.mean(acts) > _RARE)

    def relevance(self, terms: Terms) -> Floats:
        """A weight for each row, with a mean of 1. Far below the low end, values hardly matter."""
        weights: Floats = np.where(self._values(terms) > self.low - self.units, 1.0, _DEAD_WEIGHT)
        return weights / float(weights.mean())

    def _values(self, terms: Terms) -> Floats:
        added: Floats = self.effects(list(terms)) @ np.array(list(terms.values()))
        return self.first + added * self.units

    def usable(self, terms: Sequence[Term]) -> list[Term]:
        """Without those that change nothing, or that can be NaN or infinite."""
        with np.errstate(all="ignore"):
            sizes = np.sqrt(np.mean(self._raw_effects(terms) ** 2, axis=0))
        return [term for term, size in zip(terms, sizes, strict=True) if 1e-50 < size < 1e50]

    def switches(self) -> list[str]:
        """The terminals that are either 0 or 1."""
        columns = zip(self.terminals, self.options.T, strict=True)
        return [name for name, column in columns if set(column.tolist()) == {0.0, 1.0}]

    def _products(self, rows: Floats, terms: Sequence[Term]) -> Floats:
        columns = [rows[:, list(map(self.terminals.index, term))].prod(axis=1) for term in terms]
        return np.array(columns).reshape(len(terms), len(rows)).T


def record(
    individual: Individual, plan: GrowthPlan, draws: Draws, scorer: Scorer
) -> dict[str, Situations]:
    """For each tree that the individual was asked in."""
    domain, signature = scorer.domain, scorer.domain.space.signature
    own = {number: individual.numbers[number] for number in signature.numbers}  # Not the rules'.
    recorder = domain.recorder(genome_of(Individual(individual.trees, own)))
    assert recorder is not None
    trees = {
        name: [Tree(nodes(each.trees[name]), tuple(terminals)) for each in (individual, plan.start)]
        for name, terminals in signature.trees.items()
    }
    tasks = [(recorder, domain.source(draw), trees, set(plan.quantities)) for draw in draws]
    answers = list(scorer.pool.map(_rows, tasks))
    tables = {name: [row for answer in answers for row in answer[name]] for name in trees}
    return {
        name: _situations(np.array(rows), signature.trees[name], plan.quantities.get(name))
        for name, rows in tables.items()
        if rows
    }


def _rows(task: tuple[Recorder, Any, dict[str, list[Tree]], set[str]]) -> dict[str, list[Floats]]:
    """Each row is the chosen option and a rival.

    Each of those is its value by the tree and by the one that it grew from, and its terminals.
    """
    from gphh.trees.compiled import compiled_tree, tree_values  # Only workers need Numba.

    recorder, source, trees, quantities = task
    decisions, found = recorder(source), {}
    for name, both in trees.items():
        runnables = [compiled_tree(compile_tree(tree)) for tree in both]
        rows, own = [], decisions.get(name, ())
        for options in own[:: (len(own) // _MOST_ROWS + 1) | 1]:
            values = np.empty((2, options.shape[1]))
            for runnable, out in zip(runnables, values, strict=True):
                tree_values(runnable, np.ascontiguousarray(options), out)
            table = np.vstack([values, options]).T[np.argsort(values[0], kind="stable")]
            others = table[((table != table[0]) & (table == table)).any(axis=1)]
            rivals = table if name in quantities else others[:_RIVALS]
            rows += [np.array([table[0], each]) for each in rivals]
        found[name] = [row for row in rows if (abs(row[:, :2]) < 1e100).all()]
    return found


def _situations(rows: Floats, terminals: Sequence[str], quantity: Quantity | None) -> Situations:
    """The unit of a choice is the rival's distance plus the median one.

    Scaling changes no choice, so it is on the first tree's scale, lest the weights run away.
    """
    chosen, rivals = rows[:, 0, 2:], rows[:, 1, 2:]
    if quantity:
        units = np.full(len(rows), quantity.step)
        return Situations(terminals, rivals, None, units, quantity.low, rows[:, 1, 1])
    distances, first = (rows[:, 1, :2] - rows[:, 0, :2]).T
    units = _CHOICE_STEP * _usual(abs(first)) * (1 + distances / _usual(distances))
    return Situations(terminals, rivals, chosen, units, -np.inf, first)


def _usual(distances: Floats) -> float:
    return float(np.median(distances[distances > 0])) if distances.any() else 1.0
