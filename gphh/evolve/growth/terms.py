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
_WORTH = 0.00008  # The share of the cost that a node must save.
_DOUBT = 4.0  # A term must also save so many times what noise would seem to.
_RIDGE = 1e-4


def with_new_terms(
    sums: Sums,
    start: Individual,
    terminals: Mapping[str, Sequence[str]],
    situations: Mapping[str, Situations],
    count: float,
    rng: np.random.Generator,
) -> dict[str, list[Term]]:
    """Each tree's terms, and about `count` new ones in all.

    First come the terminals that have not been tried alone. A tree with more terms gets more.
    """
    found, weights = {}, {name: 2 + len(sums.of(name)) ** 0.75 for name in situations}
    for name, own in situations.items():
        factors = [each for each in terminals[name] if nodes(start.trees[name]) != (each,)]
        kept, plain = list(sums.of(name)), own.usable([(), *((each,) for each in factors)])
        wanted = math.ceil(count * weights[name] / sum(weights.values()))
        tried = {tuple(term.split()) for term in sums.tried.get(name, ())}.union(kept)
        untried = [
            plain[index] for index in rng.permutation(len(plain)) if plain[index] not in tried
        ]
        others = _mutants(kept, plain, factors, own, 3 * wanted, rng)
        others.sort(key=tried.__contains__)
        found[name] = kept + list(dict.fromkeys(untried + others))[:wanted]
    return found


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
    found: Found, situations: Mapping[str, Situations], start: Individual, max_size: int
) -> dict[str, Terms]:
    """Drop the term that is worth least, until the trees are small enough and all terms pay.

    The others are weighed anew each time, so that their sum decides as nearly alike as it can.
    """
    fits = {
        name: _Fit(start.trees[name], terms, situations[name], found.curvatures[name])
        for name, terms in found.terms.items()
        if terms
    }
    others = sum(tree.size for name, tree in start.trees.items() if name not in fits)
    while losses := [(*each, name) for name, fit in fits.items() for each in fit.losses]:
        is_large = others + sum(fit.size for fit in fits.values()) > max_size
        idle = [each for each in losses if each[0] < _WORTH or each[1] < _DOUBT * found.noise]
        if not (idle or is_large):
            break
        _, _, term, name = min(idle or losses)
        fits[name].drop(term)
    return {name: fit.terms for name, fit in fits.items()}


class _Fit:
    """Some of a tree's terms, weighted to stand for all.

    Attributes:
        losses: For each term, what dropping it costs for each node, that cost in all, and the term.
    """

    def __init__(self, tree: Tree, terms: Terms, situations: Situations, curvature: float) -> None:
        self._tree, self._curvature, self._all = tree, curvature, list(terms)
        effects, wanted = situations.effects(self._all), situations.wanted(terms)
        self._moments: Floats = effects.T @ effects / len(effects)
        self._moments += np.diag(_RIDGE * self._moments.diagonal() + 1e-100)
        self._products = effects.T @ (np.zeros(len(effects)) if wanted is None else wanted)
        self._products /= len(effects)
        self._weigh(self._all)

    def drop(self, term: Term) -> None:
        self._weigh([each for each in self.terms if each != term])

    def _weigh(self, terms: list[Term]) -> None:
        places = np.array(list(map(self._all.index, terms)), int)
        inverse = np.linalg.inv(self._moments[np.ix_(places, places)])
        weights = inverse @ self._products[places]
        self.terms: Terms = dict(zip(terms, weights.tolist(), strict=True))
        self.size = summed(self._tree, self.terms).size
        self.losses = []
        for term, loss in zip(
            terms, self._curvature * weights**2 / inverse.diagonal(), strict=True
        ):
            rest = {each: 1.0 for each in terms if each != term}
            saved = max(self.size - summed(self._tree, rest).size, 2)
            self.losses.append((float(f"{loss / saved:.5g}"), float(f"{loss:.5g}"), term))
