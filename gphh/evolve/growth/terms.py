"""Which terms are tried, and which are kept."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from gphh.evolve.growth.effects import Situations
from gphh.evolve.growth.strategy import Found
from gphh.evolve.growth.sums import Sums, Term, Terms, summed
from gphh.evolve.individual import Individual
from gphh.evolve.scores import Floats
from gphh.trees.expression import Tree, nodes

_MOST_FACTORS = 3
NODE_PRICE = 0.00006  # The share of the cost that a node must save.
_DOUBT = 2.5  # A term must also save so many times what noise would seem to.
_RIDGE = 1e-5


def with_new_terms(
    sums: Sums,
    name: str,
    start: Tree,
    terminals: Sequence[str],
    situations: Situations,
    count: float,
    rng: np.random.Generator,
) -> list[Term]:
    """A tree's terms, and about `count` new ones. First come terminals that it has not tried.

    A constant is always among them, so that the others need not shift the tree's level.
    """
    factors, wanted = [each for each in terminals if nodes(start) != (each,)], math.ceil(count)
    kept, plain = list(sums.of(name)), situations.usable([(), *((each,) for each in factors)])
    tried = {tuple(term.split()) for term in sums.tried.get(name, ())}.union(kept)
    untried = [plain[index] for index in rng.permutation(len(plain)) if plain[index] not in tried]
    others = sorted(
        _mutants(kept, plain, factors, situations, 3 * wanted, rng), key=tried.__contains__
    )
    again = [] if kept else [plain[index] for index in rng.permutation(len(plain))]
    new = dict.fromkeys([()] * (() in plain) + untried + again + others)
    return kept + [term for term in new if term not in kept][:wanted]


def _mutants(
    kept: Sequence[Term],
    plain: Sequence[Term],
    terminals: Sequence[str],
    situations: Situations,
    count: int,
    rng: np.random.Generator,
) -> list[Term]:
    """New terms: a plain one, or an old one with a factor more or another in its place.

    A terminal that is either 0 or 1 tells cases apart, and is tried as a factor more often.
    """
    switches = [name for name in situations.switches() if name in terminals]
    found = list[Term]()
    for _ in range(20 * count if plain else 0):
        parents = kept if kept and rng.random() < 0.65 else plain
        term = list(parents[int(rng.integers(len(parents)))])
        if parents is kept and term and (len(term) == _MOST_FACTORS or rng.random() < 0.25):
            del term[rng.integers(len(term))]
        if rng.random() < (0.9 if parents is kept else 0.5):
            factors = switches if switches and rng.random() < 0.4 else terminals
            term.append(factors[int(rng.integers(len(factors)))])
        if not any(term.count(name) > 1 for name in switches):
            found.append(tuple(sorted(term)))
    new = [term for term in dict.fromkeys(found) if term not in kept]
    return situations.usable([each for each in new if len(each) > 1 or each in plain])[:count]


def thinned(
    sums: Sums, found: Found, situations: Mapping[str, Situations], start: Individual, max_size: int
) -> dict[str, Terms]:
    """Drop the term that is worth least, until all that were found pay and the trees are small.

    The others are weighed anew each time, so that their sum decides as nearly alike as it can.
    """
    every = {name: sums.of(name) for name in start.trees} | found.terms
    fits = {
        name: _Fit(start.trees[name], terms, situations[name], found.curvatures[name])
        for name, terms in every.items()
        if terms and name in situations
    }
    for name in found.terms:
        if not situations[name].acts(every[name]):
            every[name] = {}
            del fits[name]
    while losses := [(*each, name) for name, fit in fits.items() for each in fit.losses]:
        idle = [
            each
            for each in losses
            if each[3] in found.terms and (each[0] < NODE_PRICE or each[1] < _DOUBT * found.noise)
        ]
        size = sum(summed(tree, every[name]).size for name, tree in start.trees.items())
        if not idle and size <= max_size:
            break
        _, _, term, name = min(idle or losses)
        fits[name].drop(term)
        every[name] = fits[name].terms
    return every


class _Fit:
    """Some of a tree's terms, weighted to stand for all.

    Attributes:
        losses: For each term, what dropping it costs for each node, that cost in all, and the term.
    """

    def __init__(self, tree: Tree, terms: Terms, situations: Situations, curvature: float) -> None:
        self._tree, self._curvature, self._all = tree, curvature, list(terms)
        effects = situations.effects(self._all) * np.sqrt(situations.relevance(terms))[:, None]
        moments = effects.T @ effects / len(effects)
        self._products = moments @ np.array(list(terms.values()))
        self._moments: Floats = moments + np.diag(_RIDGE * moments.diagonal() + 1e-100)
        self._weigh(self._all)

    def drop(self, term: Term) -> None:
        self._weigh([each for each in self.terms if each != term])

    def _weigh(self, terms: list[Term]) -> None:
        places = np.array(list(map(self._all.index, terms)), int)
        inverse = np.linalg.inv(self._moments[np.ix_(places, places)])
        weights = inverse @ self._products[places]
        self.terms: Terms = dict(zip(terms, weights.tolist(), strict=True))
        size = summed(self._tree, self.terms).size
        self.losses = []
        for term, loss in zip(
            terms, self._curvature * weights**2 / inverse.diagonal(), strict=True
        ):
            rest = {each: 1.0 for each in terms if each != term}
            saved = max(size - summed(self._tree, rest).size, 2)
            self.losses.append((float(f"{loss / saved:.5g}"), float(f"{loss:.5g}"), term))
