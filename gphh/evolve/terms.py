"""Add weighted terms to a champion's trees.

Late in a run a new term gains less than the noise in a generation's costs, so selection misses it.
An evolution strategy weighs all terminals and their products at once, and so every simulation says
something about each of them. The few terms that best stand for the whole sum are kept.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gphh.evolve.domain import Recorder
from gphh.evolve.individual import Individual, compiled, genome_of, with_tree
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scoring import Scorer
from gphh.trees.compiler import compile_tree
from gphh.trees.expression import Tree
from gphh.trees.primitives import leaf

Floats = NDArray[np.float64]
Term = tuple[str, ...]  # The terminals that it multiplies.

_MOST_TERMS = 66
_RECORDED = 8  # Instances.
_RIVALS = 2  # Of the chosen option, in each decision.
_ROUNDING = 1e-9  # A smaller share of a value is no real difference.
_RIDGE = 0.01  # So that terms which nearly repeat each other get no huge, opposite weights.
_LEAST_SHARE = 0.01  # Of the old tree in the sum, should the terms make it needless.
_PAIRS, _INSTANCES = 60, 3  # In a round: pairs of opposite steps, and what each of them meets.
_STEP = 0.5  # Its usual effect.
_PARENTS, _GAIN = 36, 2.0  # The mean moves by so many times the mean of the best steps.


def with_terms(individual: Individual, scorer: Scorer) -> Individual:
    """Trees for which the problem records no choices between options stay as they are."""
    space = scorer.domain.space
    for name, terminals in zip(space.signature.trees, space.terminals, strict=True):
        individual = _extended(individual, name, terminals, scorer)
    return individual


def _extended(
    individual: Individual, name: str, terminals: Sequence[str], scorer: Scorer
) -> Individual:
    domain, tree = scorer.domain, individual.trees[name]
    signature = domain.space.signature
    own = {number: individual.numbers[number] for number in signature.numbers}  # Not the rules'.
    if (recorder := domain.recorder(genome_of(Individual(individual.trees, own)))) is None:
        return individual
    rng = np.random.default_rng(domain.settings.seed)
    pairs = list(itertools.combinations_with_replacement(terminals, 2))
    terms: list[Term] = [(each,) for each in terminals]
    terms += [pairs[index] for index in rng.permutation(len(pairs))[: _MOST_TERMS - len(terms)]]
    sources = list(map(domain.source, refinement_draws(domain, "tuning", _RECORDED)))
    recorded = Tree(tree._nodes, tuple(signature.trees[name]))
    (table,) = scorer.pool.map(_effects, [(recorder, sources, name, recorded, terms)])
    whole, effects = table[:, 0], table[:, 1:]
    scales = np.sqrt(np.mean(effects**2, axis=0)) if len(effects) else np.zeros(len(terms))
    if not (useful := np.flatnonzero((scales > 1e-100) & (scales < 1e100))).size:
        return individual
    terms, scales = [terms[index] for index in useful], scales[useful]
    effects = effects[:, useful] / scales

    def weighted(weights: Floats) -> Individual:
        return with_tree(individual, name, _summed(tree, terms, weights / scales))

    # Steps along these axes change the choices alike, and independently of each other.
    moments = effects.T @ effects / len(effects) + _RIDGE * np.eye(len(terms))
    axes = np.linalg.inv(np.linalg.cholesky(moments)) / np.sqrt(len(terms))
    weights = _search(weighted, axes, rng, scorer)
    return weighted(_sparse(whole, effects, weights, domain.settings.refinement.new_terms))


def _effects(task: tuple[Recorder, list[Any], str, Tree, list[Term]]) -> Floats:
    """A row for each close rival of a chosen option: how far the tree, and each term, part them.

    The unit is the rival's distance plus the median one, so an effect of 1 often changes a choice.
    """
    from gphh.trees.compiled import compiled_tree, tree_values  # Only workers need Numba.

    recorder, sources, name, tree, terms = task
    runnable, rows = compiled_tree(compile_tree(tree)), []
    factors = [[tree.terminals.index(each) for each in term] for term in terms]
    decisions = [each for source in sources for each in recorder(source).get(name, ())]
    # A terminal that is ever NaN or infinite would spoil the sum, and so has no effect here.
    is_sound = np.all([np.isfinite(each).all(axis=1) for each in decisions], axis=0)[..., None]
    with np.errstate(all="ignore"):
        for options in decisions:
            values = np.empty(options.shape[1])
            tree_values(runnable, np.ascontiguousarray(options), values)
            best = np.argsort(values, kind="stable")[: 1 + _RIVALS]
            rivals = np.where(is_sound, options[:, best], 0.0)
            table = np.array([values[best], *(rivals[each].prod(axis=0) for each in factors)])
            gaps = table[:, 1:] - table[:, :1]
            rows += list((gaps * (abs(gaps) > _ROUNDING * abs(table[:, :1]))).T)
    apart = np.array([row for row in rows if (abs(row) < 1e100).all()]).reshape(-1, 1 + len(terms))
    distances = apart[:, :1]
    usual = np.median(distances[distances > 0]) if distances.any() else 1.0
    effects: Floats = apart / (distances + usual)
    return effects


def _search(
    weighted: Callable[[Floats], Individual], axes: Floats, rng: np.random.Generator, scorer: Scorer
) -> Floats:
    """The steps keep their size, and the later means are averaged. Both see through noise."""
    domain, means = scorer.domain, [np.zeros(len(axes))]
    for turn in range(domain.settings.refinement.term_rounds):
        steps = rng.standard_normal((_PAIRS, len(axes))) @ axes * _STEP
        steps = np.concatenate([steps, -steps])
        draws = refinement_draws(domain, "tuning", _INSTANCES, turn)
        scores = scorer.score([compiled(weighted(means[-1] + step)) for step in steps], draws)
        best = np.argsort(scores["score"].sum(axis=1), kind="stable")[:_PARENTS]
        means.append(means[-1] + _GAIN * steps[best].mean(axis=0))
    average: Floats = np.mean(means[len(means) // 3 :], axis=0)
    return average


def _sparse(whole: Floats, effects: Floats, weights: Floats, count: int) -> Floats:
    """Weights for at most `count` terms that choose nearly alike, by forward selection.

    Scaling changes no choice, so the `whole` tree has a weight too, which is then divided out.
    """
    target, kept = whole + effects @ weights, list[int]()

    def fit(chosen: list[int]) -> tuple[float, Floats]:
        columns = np.column_stack([whole, effects[:, chosen]])
        found = np.linalg.lstsq(columns, target, rcond=1e-6)[0]
        return float(np.sum((columns @ found - target) ** 2)), found

    for _ in range(min(count, len(weights))):
        others = [index for index in range(len(weights)) if index not in kept]
        kept.append(min(others, key=lambda index: float(f"{fit([*kept, index])[0]:.6g}")))
    sparse, found = np.zeros(len(weights)), fit(kept)[1]
    sparse[kept] = found[1:] / max(found[0], _LEAST_SHARE)
    return sparse


def _summed(tree: Tree, terms: list[Term], weights: Floats) -> Tree:
    """The tree plus the terms. Those with the same first terminal multiply it only once."""
    factors: dict[str, list[list[str]]] = {}
    for term, weight in zip(terms, weights, strict=True):
        if weight:
            first, *rest = map(leaf, term)
            constant = repr(float(f"{weight:.3g}"))
            factors.setdefault(first, []).append(["x", constant, *rest] if rest else [constant])
    parts = [list(tree._nodes), *(["x", first, *_sum(each)] for first, each in factors.items())]
    return replace(tree, _nodes=tuple(_sum(parts)))


def _sum(parts: list[list[str]]) -> list[str]:
    return ["+"] * (len(parts) - 1) + [node for part in parts for node in part]
