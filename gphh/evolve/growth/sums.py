"""An individual as weighted terms that are added to its first trees."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

from gphh._support.validation import Model
from gphh.evolve.individual import Candidate, Individual, compiled
from gphh.evolve.scores import Floats
from gphh.trees.expression import Tree, nodes
from gphh.trees.primitives import leaf

Term = tuple[str, ...]  # The terminals that it multiplies; none for a constant.
Terms = dict[Term, float]  # With their weights.

_MARK = 1000.03125  # Constants from here on stand for weights in a template.


class Sums(Model):
    """What growth has made of an individual so far.

    Attributes:
        terms: For each tree, its terms' weights. A term is written as its terminals, with spaces.
        curvatures: For each tree, and for the numbers: what a step of 1 costs, as a share.
        tried: For each tree, all terms that it has ever been given.
    """

    terms: dict[str, dict[str, float]]
    numbers: dict[str, float]
    curvatures: dict[str, float]
    tried: dict[str, list[str]] = Field(default={})

    def of(self, tree: str) -> Terms:
        return {tuple(term.split()): weight for term, weight in self.terms.get(tree, {}).items()}

    def individual(self, start: Individual) -> Individual:
        trees = {name: summed(tree, self.of(name)) for name, tree in start.trees.items()}
        return Individual(trees, self.numbers)


def stored(terms: Mapping[str, Terms]) -> dict[str, dict[str, float]]:
    """With as many digits as are worth reading."""
    return {
        tree: {" ".join(term): float(f"{weight:.3g}") for term, weight in own.items() if weight}
        for tree, own in terms.items()
    }


def summed(tree: Tree, terms: Terms) -> Tree:
    """The tree plus the terms. A terminal that several share multiplies them only once."""
    first = [] if nodes(tree) == ("0.0",) and terms else list(nodes(tree))
    return replace(tree, _nodes=tuple(_sum(first, terms)))


def _sum(first: list[str], terms: Terms) -> list[str]:
    """In prefix order. After the first part, one whose weights are all negative is subtracted."""
    parts: list[tuple[Term, Terms]] = [((), {(): terms[()]})] if () in terms else []
    left = [term for term in terms if term]
    while left:
        shared = Counter(name for term in left for name in dict.fromkeys(term)).most_common(1)[0][0]
        inner = {_without(term, shared): terms[term] for term in left if shared in term}
        parts.append(((shared,), inner))
        left = [term for term in left if shared not in term]
    for factor, inner in sorted(parts, key=lambda part: max(part[1].values()) < 0):
        sign = -1 if first and max(inner.values()) < 0 else 1
        signed = {term: sign * weight for term, weight in inner.items()}
        part = ["x", *_sum([], signed), leaf(*factor)] if factor else [repr(signed[()])]
        first = ["+" if sign > 0 else "-", *first, *part] if first else part
    return first


def _without(term: Term, name: str) -> Term:
    place = term.index(name)
    return term[:place] + term[place + 1 :]


class Template:
    """Individuals that differ only in their weights and numbers, and so are compiled just once."""

    def __init__(self, start: Individual, terms: Mapping[str, Sequence[Term]]) -> None:
        marks = {name: _MARK + np.arange(len(terms.get(name, ()))) for name in start.trees}
        trees = {
            name: summed(tree, dict(zip(terms.get(name, ()), marks[name].tolist(), strict=True)))
            for name, tree in start.trees.items()
        }
        self._candidate = compiled(Individual(trees, start.numbers))
        self._places = [
            [np.frombuffer(program.constants).tolist().index(mark) for mark in own]
            for program, own in zip(self._candidate.programs, marks.values(), strict=True)
        ]

    def candidate(self, weights: Iterable[Floats], numbers: Mapping[str, float]) -> Candidate:
        """`weights` has a row for each tree."""
        programs = []
        for program, places, own in zip(
            self._candidate.programs, self._places, weights, strict=True
        ):
            constants = np.frombuffer(program.constants).copy()
            constants[places] = own.astype(np.float32)  # The last bits differ between machines.
            programs.append(program._replace(constants=constants.tobytes()))
        return Candidate(tuple(programs), tuple(numbers.items()), self._candidate.genome)
