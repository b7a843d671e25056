"""Screen children by what they would choose in recorded decisions.

After Hildebrandt and Branke (2015), "On using surrogates with genetic programming". An individual's
*phenotype* is its choice in each decision. A child is expected to rank like the parents whose
phenotypes are nearest to its own.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gphh.evolve.domain import Recorder
from gphh.evolve.individual import Candidate, size_of
from gphh.evolve.signature import Signature
from gphh.evolve.variation import Spread
from gphh.trees.compiler import Program, compile_tree
from gphh.trees.expression import Tree

_NEIGHBOURS = 3

Choices = NDArray[np.intp]


class Phenotypes:
    """The recorded decisions of each tree that has any, laid end to end."""

    def __init__(
        self, signature: Signature, recorder: Recorder, sources: Sequence[Any], count: int
    ) -> None:
        found: dict[str, list[NDArray[np.float64]]] = {name: [] for name in signature.trees}
        for source in sources:
            for name, decisions in recorder(source).items():
                found[name] += (each for each in decisions if each.size)
        self._situations = [
            _Situations(_evenly(each, count), signature.trees[name]) if each else None
            for name, each in found.items()
        ]
        self.count = sum(len(each.sizes) for each in self._situations if each)

    def spreads(self) -> list[Spread | None]:
        """For each tree."""
        return [each.spread if each else None for each in self._situations]

    def choices(self, candidate: Candidate) -> Choices:
        pairs = zip(self._situations, candidate.programs, strict=True)
        return np.concatenate([each.choices(program) for each, program in pairs if each])

    def identity(self, candidate: Candidate, choices: Choices) -> object:
        """Equal for individuals that nothing here can tell apart."""
        pairs = zip(self._situations, candidate.programs, strict=True)
        return (
            choices.tobytes(),
            tuple(program for each, program in pairs if not each),
            candidate.numbers,
        )


def promising(
    children: Sequence[Candidate],
    parents: Sequence[Candidate],
    ranks: Sequence[int],
    phenotypes: Phenotypes,
    distrust: float,
) -> list[int]:
    """The children's indices, with the most promising first.

    Last come those that behave like a parent, or like a sibling, and are no smaller. They stay
    as bred, or copies of the best would crowd all others out.
    """
    everyone = [*parents, *children]
    choices = np.array(list(map(phenotypes.choices, everyone)))
    sizes, first = [size_of(each.genome) for each in everyone], dict[object, int]()
    for index in sorted(range(len(everyone)), key=sizes.__getitem__):
        first.setdefault(phenotypes.identity(everyone[index], choices[index]), index)
    is_known = ~np.isin(np.arange(len(parents), len(everyone)), list(first.values()))
    expected = np.zeros(len(children))
    if parents:
        expected = _expected_ranks(
            choices[len(parents) :], choices[: len(parents)], ranks, distrust
        )
    order: list[int] = np.lexsort((expected * ~is_known, is_known)).tolist()
    return order


def _expected_ranks(
    children: Choices, parents: Choices, ranks: Sequence[int], distrust: float
) -> NDArray[np.float64]:
    """From 0 for the best parent's to 1 for the worst's, and more for a child unlike all."""
    standing = np.searchsorted(np.sort(ranks), ranks) / len(ranks)
    small = parents.astype(np.int16)
    expected = np.empty(len(children))
    for index, child in enumerate(children.astype(np.int16)):
        distances = np.count_nonzero(small != child, axis=1)
        nearest = np.argsort(distances, kind="stable")[:_NEIGHBOURS]
        weights = 1 / (1 + distances[nearest])
        expected[index] = sum(standing[nearest] * weights) / sum(weights)
        expected[index] += distrust * distances[nearest[0]] / len(child)
    return expected


class _Situations:
    def __init__(self, decisions: Sequence[NDArray[np.float64]], names: list[str]) -> None:
        self._names, self._spreads = tuple(names), dict[str, float]()
        self.sizes = np.array([each.shape[1] for each in decisions])
        self._terminals = np.ascontiguousarray(np.concatenate(decisions, axis=1))
        self._firsts = np.cumsum(self.sizes) - self.sizes
        self._places = np.arange(self.sizes.sum()) - np.repeat(self._firsts, self.sizes)
        self._known: dict[Program, Choices] = {}

    def choices(self, program: Program) -> Choices:
        """The first of the lowest options or, where there is just one, whether it is above 0."""
        if program not in self._known:
            values = self._values(program)
            is_positive, values = values[self._firsts] > 0, np.fmin(values, np.inf)
            is_lowest = values == np.repeat(np.minimum.reduceat(values, self._firsts), self.sizes)
            chosen = np.minimum.reduceat(
                np.where(is_lowest, self._places, len(values)), self._firsts
            )
            self._known[program] = np.where(self.sizes == 1, is_positive, chosen)
        return self._known[program]

    def spread(self, nodes: str) -> float:
        """The median range of a tree's finite values in a decision; 1 if they never differ."""
        if nodes not in self._spreads:
            values = self._values(compile_tree(Tree(tuple(nodes.split()), self._names)))
            values[~(np.abs(values) < 1e100)] = np.nan
            ranges = np.fmax.reduceat(values, self._firsts) - np.fmin.reduceat(values, self._firsts)
            ranges = ranges[ranges > 1e-100]
            self._spreads[nodes] = float(np.median(ranges)) if ranges.size else 1.0
        return self._spreads[nodes]

    def _values(self, program: Program) -> NDArray[np.float64]:
        from gphh.trees.compiled import compiled_tree, tree_values  # Only workers need Numba.

        values = np.empty(len(self._places))
        tree_values(compiled_tree(program), self._terminals, values)
        return values


def _evenly(decisions: list[NDArray[np.float64]], count: int) -> list[NDArray[np.float64]]:
    """At most so many, taken evenly."""
    count = min(count, len(decisions))
    return [decisions[index * len(decisions) // count] for index in range(count)]
