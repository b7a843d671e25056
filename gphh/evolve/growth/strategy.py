"""An evolution strategy for the weights of all trees' terms and the numbers at once.

A new term gains less than the noise in an instance's cost, so selection among individuals would
miss it. Here each pair of opposite steps says a little about every weight. The difference of the
two costs gives the slope. Their sum shows how dear a step is in each tree, which sets its size.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gphh.evolve.domain import STRIDE, Cutoff, Draws, GrowthPlan
from gphh.evolve.growth.effects import Situations
from gphh.evolve.growth.sums import Sums, Template, Term, Terms
from gphh.evolve.individual import Candidate, Individual
from gphh.evolve.sampling import Indices
from gphh.evolve.scores import CUT, Floats, Scores, floor_in, work_in, work_of
from gphh.evolve.scoring import Scorer

NUMBERS = "(numbers)"  # Among the curvatures.
ROUNDS = 14  # Of a search, if its work allows.
_FEWEST_PAIRS = 8  # In a round.
_MOST_PAIRS = 20_000
_NUMBER_STEP = 0.4  # See `Number.moved`.
_FIRST_CURVATURE = 0.01
_CURVATURES = (0.0001, 1.0)  # The least and the most that are believed.
_LONGEST_STEP = 2.5  # In units of effect, in all of a tree's dimensions together.
_RIDGE = 0.01  # So that terms which nearly repeat each other get no huge, opposite weights.
_SHORT, _LONG = math.sqrt(0.15), math.sqrt(1.85)  # A step's length in each tree is one of these.
_WORST = 0.3  # No simulation counts as further than this share from its instance's median.
THRIFT = 0.003  # The share of the cost that it is worth to simulate e times as fast.
_OUTLIER = 2.0  # No slope counts as steeper than so many times the mean one.
_FASTEST = 0.3  # The largest share of the way to the estimated optimum that a round goes.


class Pace(NamedTuple):
    """How boldly a search goes.

    Attributes:
        loss: What a usual step is to cost, as a share.
        jitter: How far noise may move the mean in a round, in steps.
    """

    loss: float
    jitter: float


class Found(NamedTuple):
    terms: dict[str, Terms]
    numbers: dict[str, float]
    curvatures: dict[str, float]
    noise: float  # What the error in one weight costs, as a share.

    def halfway(self, origin: Sums) -> "Found":
        """That keeps most of a true gain, and a quarter of what noise costs."""
        terms = {
            name: {
                term: (weight + origin.of(name).get(term, 0)) / 2 for term, weight in own.items()
            }
            for name, own in self.terms.items()
        }
        numbers = {
            name: float(
                f"{(value + origin.numbers[name]) / 2:.3g}"
                if value != origin.numbers[name]
                else value
            )
            for name, value in self.numbers.items()
        }
        return Found(terms, numbers, self.curvatures, self.noise / 4)


class _Block(NamedTuple):
    """Some of the search's dimensions: the weights of one tree, or the numbers."""

    name: str
    origin: Floats
    axes: Floats  # Steps along these rows change decisions alike, and independently.
    columns: slice


class Strategy:
    """Weighs the given `terms`. A point is an offset from the `sums`, in units of effect."""

    def __init__(
        self,
        sums: Sums,
        terms: Mapping[str, Sequence[Term]],
        situations: Mapping[str, Situations],
        plan: GrowthPlan,
        scorer: Scorer,
    ) -> None:
        self._sums, self._plan, self._scorer = sums, plan, scorer
        self._terms = {name: terms.get(name, ()) for name in plan.start.trees}
        others = sums.individual(plan.start).trees.items()
        trees = {name: plan.start.trees[name] if terms.get(name) else tree for name, tree in others}
        self._template = Template(Individual(trees, sums.numbers), self._terms)
        self._blocks: list[_Block] = []
        for name, own in self._terms.items():
            origin = np.array([sums.of(name).get(term, 0.0) for term in own])
            self._add(name, origin, _axes(situations[name].effects(own)) if own else np.eye(0))
        self._add(NUMBERS, np.zeros(len(plan.ranges)), _NUMBER_STEP * np.eye(len(plan.ranges)))
        self._sizes = np.array([len(block.origin) for block in self._blocks])
        self._curvatures = np.array(
            [sums.curvatures.get(block.name, _FIRST_CURVATURE) for block in self._blocks]
        )

    def search(self, work: float, work_each: float, pace: Pace, turn: int) -> Found:
        """Go on until the `work` is spent. The later means are averaged, which evens out noise."""
        rng = np.random.default_rng([self._scorer.domain.settings.seed, turn])
        means, spent = [np.zeros(self._sizes.sum())], 0.0
        loss = pace.loss / max(self._sizes.sum(), 8)
        pairs = _FEWEST_PAIRS
        while spent < work - pairs * work_each or len(means) == 1:
            pairs = min(max(round(work / ROUNDS / work_each / 2), _FEWEST_PAIRS), _MOST_PAIRS)
            draws = self._draws(turn, len(means), pairs, rng)
            lengths = rng.choice([_SHORT, _LONG], (pairs, len(self._blocks)))
            steps = rng.standard_normal((pairs, len(means[0]))) * lengths.repeat(self._sizes, 1)
            losses = np.minimum(loss, self._curvatures * _LONGEST_STEP**2 / self._sizes.clip(3))
            scale = np.sqrt(losses / self._curvatures).repeat(self._sizes)
            groups = np.array_split(np.arange(pairs), len(draws))
            scores = self._scores(means[-1], steps * scale, groups, draws)
            spent, work_each = spent + work_of(scores), work_of(scores) / scores.size
            costs = np.concatenate([_relative(scores[group]) for group in groups])
            slopes = (costs[:, 0] - costs[:, 1]) / 2
            limit = _OUTLIER * np.mean(abs(slopes))
            slopes = slopes.clip(-limit, limit)
            error = max(np.sqrt(np.mean(slopes**2) / pairs), 1e-12)
            rate = min(pace.jitter / error, _FASTEST / (2 * loss))
            means.append(means[-1] - rate * scale * (slopes @ steps) / pairs)
            self._adapt(costs.mean(axis=1), steps, groups, losses)
        later = means[(len(means) + 2) // 3 :]
        weights, numbers = self._at(np.mean(later, axis=0))
        return Found(
            {
                name: dict(zip(own, row.tolist(), strict=True))
                for (name, own), row in zip(self._terms.items(), weights, strict=True)
                if own
            },
            numbers,
            self._sums.curvatures
            | {
                block.name: float(f"{value:.3g}")
                for block, value in zip(self._blocks, self._curvatures, strict=True)
            },
            loss * (rate * error) ** 2 * min(len(later) / 2, 1 / (8 * rate * loss)),
        )

    def _add(self, name: str, origin: Floats, axes: Floats) -> None:
        first = self._blocks[-1].columns.stop if self._blocks else 0
        self._blocks.append(_Block(name, origin, axes, slice(first, first + len(origin))))

    def _at(self, point: Floats) -> tuple[list[Floats], dict[str, float]]:
        *weights, moves = (each.origin + point[each.columns] @ each.axes for each in self._blocks)
        numbers = dict(self._sums.numbers)
        for (name, span), move in zip(self._plan.ranges.items(), moves.tolist(), strict=True):
            numbers[name] = span.moved(numbers[name], move)
        return weights, numbers

    def _draws(self, turn: int, number: int, pairs: int, rng: np.random.Generator) -> Draws:
        """At least three pairs meet each instance."""
        domain = self._scorer.domain
        count = domain.most("training", domain.whole_blocks(domain.settings.scenarios))
        draws = domain.draws("training", (turn * 1000 + number) * STRIDE, count)
        return [draws[index] for index in rng.permutation(count)[: pairs // 3]]

    def _scores(self, mean: Floats, steps: Floats, groups: list[Indices], draws: Draws) -> Scores:
        """A row for each pair."""

        def pair(step: Floats) -> list[Candidate]:
            return [self._template.candidate(*self._at(mean + way * step)) for way in (1, -1)]

        candidates = [[each for step in steps[group] for each in pair(step)] for group in groups]
        scores: Scores = self._scorer.score_apart(candidates, draws, Cutoff.EARLY)
        return scores.reshape(-1, 2)

    def _adapt(self, costs: Floats, steps: Floats, groups: list[Indices], losses: Floats) -> None:
        """Move each curvature towards what this round shows, as far as its noise allows."""
        for place, block in enumerate(self._blocks):
            expected = losses[place] * np.sum(steps[:, block.columns] ** 2, axis=1)
            x, y = (
                np.concatenate([each[group] - each[group].mean() for group in groups])
                for each in (expected, costs)
            )
            if x.any():
                doubt = np.sum(y**2) / (len(y) - len(groups)) / np.sum(x**2)
                change = np.clip((x @ y / (x @ x) - 1) * 0.5 / (1 + 4 * doubt), -0.5, 0.7)
                self._curvatures[place] *= math.exp(change)
        self._curvatures = self._curvatures.clip(*_CURVATURES)


def _axes(effects: Floats) -> Floats:
    scales = np.maximum(np.sqrt(np.mean(effects**2, axis=0)), 1e-50)
    moments = (effects / scales).T @ (effects / scales) / len(effects)
    root = np.linalg.cholesky(moments + _RIDGE * np.eye(len(scales)))
    axes: Floats = np.linalg.inv(root) / scales
    return axes


def _relative(scores: Scores) -> Floats:
    """Those of one instance, as shares of its usual cost above the floor."""
    values = scores["score"] - floor_in(scores)
    if not (finished := values[scores["score"] < CUT]).size:
        return np.zeros(values.shape)
    usual = np.median(finished)
    size = max(abs(usual), np.abs(finished).mean()) or 1.0
    relative: Floats = (values - usual) / size + THRIFT * np.log(work_in(scores))
    return (relative - float(np.median(relative))).clip(-_WORST, _WORST)
