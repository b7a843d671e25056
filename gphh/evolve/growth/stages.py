"""The generations of a growing run.

The first tunes constants. Each of the next tries new terms in one tree. The last tunes all weights
again, under the dear numbers if those pay, and gives the constants the same care. Whatever a
search finds must beat what it began from on validation instances.
"""

import logging
import math
from typing import Self

import numpy as np
from pydantic import Field

from gphh._support.validation import Model
from gphh.evolve.domain import STRIDE, Cutoff, Draws, GrowthPlan
from gphh.evolve.generation import Statistics, statistics_of
from gphh.evolve.growth.contests import Winner, contest, gain_of, without_inert_trees
from gphh.evolve.growth.effects import Situations, record
from gphh.evolve.growth.strategy import Pace, Strategy
from gphh.evolve.growth.sums import Sums, stored
from gphh.evolve.growth.terms import thinned, with_new_terms
from gphh.evolve.individual import compiled
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scores import work_of
from gphh.evolve.scoring import Scorer

_LOG = logging.getLogger("gphh")
_RECORDED = 8  # Instances.
_FEWEST = 4  # Instances of a comparison.
_SIMULATIONS_A_TERM = 90  # A generation that has fewer tries fewer terms.
_BOLD, _CAREFUL = Pace(loss=0.015, jitter=0.3), Pace(loss=0.012, jitter=0.15)
_PATIENCE = 0.003  # A tree's promise grows by this share with the root of its time at rest.
_LEAST_GAIN = 0.003  # For which the dear numbers are worth their time.

_FIRST, _GROWING, _CHOICE, _LAST, _STATISTICS = 0.06, 0.62, 0.02, 0.27, 0.03  # Shares of the work.
_CONTEST = 0.25  # Of a step's work, for its validation.
_CONSTANTS = 0.3  # Of the last generation's; about their share of all weights.
_FIRST_SIMULATIONS, _MOST_FIRST = 1200, 0.35  # What the first generation wants, and may take.


class Grown(Model):
    """A growing run between two generations."""

    champion: Sums
    constants: Sums
    work_each: float  # Of one simulation of the champion,
    plain_work: float  # and of what it grew from.
    turns: dict[str, list[float]] = Field(default={})  # Each tree's last generation and gain.

    def changed(self, **fields: object) -> Self:
        return self.model_copy(update=fields)


def run_stage(number: int, state: Grown | None, scorer: Scorer) -> tuple[Grown, Statistics]:
    spent_before, generations = scorer.simulations, scorer.domain.settings.generations
    plain = state.plain_work if state else plain_work(scorer)
    generation = _Generation(number, scorer, plain)
    if state is None:
        state = generation.first()
    else:
        state = generation.growing(state) if number < generations - 1 else generation.last(state)
    champion = state.champion.individual(generation.plan.start)
    draws = generation.validation(_STATISTICS / generations, 3 * state.plain_work, turn=0)
    scores, first = scorer.score([compiled(champion), compiled(generation.plan.start)], draws)
    simulations = scorer.simulations - spent_before
    counts = {"generation": number, "simulations": simulations, "programs": simulations}
    sizes = {"best_size": champion.size, "mean_size": champion.size}
    return state, statistics_of(scores, first, scorer.domain, counts | sizes)


def plain_work(scorer: Scorer) -> float:
    """Of one simulation of what growth starts from."""
    scores = scorer.score([compiled(scorer.domain.growth_plan().start)], _some(scorer, 0))
    return work_of(scores) / scores.size


class _Generation:
    def __init__(self, number: int, scorer: Scorer, plain: float) -> None:
        self._number, self._scorer, self._settings = number, scorer, scorer.domain.settings
        self._plain, work = plain, self._settings.growth.work
        # Constants bring most, so where simulations are few, they get more of them.
        first = min(max(_FIRST, _FIRST_SIMULATIONS * plain / work), _MOST_FIRST)
        self._work = work * (first / _FIRST if number == 0 else (1 - first) / (1 - _FIRST))
        self.plan: GrowthPlan = scorer.domain.growth_plan()

    def first(self) -> Grown:
        sums = Sums(terms={}, numbers=dict(self.plan.start.numbers), curvatures={})
        work = self._plain
        constants = self._tuned(sums, work, _FIRST, are_constants=True)
        # A constant below its quantity's low end would keep new terms from being felt.
        terms = {
            name: {term: weight for term, weight in own.items() if weight > quantity.low}
            for name, own in constants.terms.items()
            if (quantity := self.plan.quantities.get(name))
        }
        champion = constants.model_copy(update={"terms": terms})
        return Grown(champion=champion, constants=constants, work_each=work, plain_work=work)

    def growing(self, state: Grown) -> Grown:
        sums, space, growth = state.champion, self._scorer.domain.space, self._settings.growth
        situations, share = self._situations(sums), _GROWING / (self._settings.generations - 2)
        if not situations:
            return state
        name = max(situations, key=lambda tree: self._promise(state, tree))
        work = self._work * share * (1 - _CONTEST)
        affordable = work / state.work_each / _SIMULATIONS_A_TERM
        count = min(max(affordable - len(sums.of(name)), affordable / 2), growth.new_terms)
        terminals = space.terminals[list(space.signature.trees).index(name)]
        rng = np.random.default_rng([self._settings.seed, self._number, 1])
        tree = self.plan.start.trees[name]
        terms = with_new_terms(sums, name, tree, terminals, situations[name], count, rng)
        # Numbers would learn to make up for the wild choices that a search tries.
        plan = self.plan if name in self.plan.quantities else self.plan._replace(ranges={})
        strategy = Strategy(sums, {name: terms}, situations, plan, self._scorer)
        found = strategy.search(work, state.work_each, _BOLD, self._turn(0))
        tried = sums.tried | {name: sorted({*sums.tried.get(name, ()), *map(" ".join, terms)})}
        old = sums.model_copy(update={"tried": tried, "curvatures": found.curvatures})
        rivals = [
            old.model_copy(update={"terms": stored(kept), "numbers": each.numbers})
            for each in (found, found.halfway(sums))
            for kept in [thinned(sums, each, situations, self.plan.start, growth.max_size)]
        ]
        entrants = [old] * (old.individual(self.plan.start).size <= growth.max_size) + rivals
        winner, gain, work_each = self._contest(entrants, share, state.work_each, 0)
        turns = state.turns | {name: [self._number, round(gain, 5)]}
        return state.changed(champion=winner, work_each=work_each, turns=turns)

    def last(self, state: Grown) -> Grown:
        state = self._with_dear_numbers(state) if self.plan.dear else state
        share, work = _LAST * _CONSTANTS * bool(self.plan.constants), state.work_each
        draws = _some(self._scorer, self._number)
        champion = self._tuned(state.champion, work, _LAST - share, are_constants=False)
        return state.changed(
            champion=without_inert_trees(champion, self.plan, draws, self._scorer),
            constants=self._tuned(state.constants, work, share, are_constants=True),
        )

    def validation(self, share: float, work_each: float, turn: int) -> Draws:
        """As many instances as a share of the run's work allows."""
        count = max(round(share * self._work / work_each), _FEWEST)
        count = min(count, self._settings.refinement.scenarios)
        return refinement_draws(self._scorer.domain, "choice", count, 10 + turn)

    def _turn(self, step: int) -> int:
        return 1 + 4 * self._number + step

    def _promise(self, state: Grown, tree: str) -> float:
        """Each tree has a turn, and then those come first that have gained most or waited long.

        Quantities begin, or choices would learn to make up for them.
        """
        if tree not in state.turns:
            return 10.0 + (tree in self.plan.quantities)
        number, gain = state.turns[tree]
        return gain + _PATIENCE * math.sqrt(self._number - number)

    def _tuned(self, sums: Sums, work_each: float, share: float, *, are_constants: bool) -> Sums:
        if are_constants and not self.plan.constants:
            return sums
        situations, step = self._situations(sums), 1 + are_constants
        terms = {name: list(sums.of(name)) for name in situations}
        if are_constants:
            terms = {
                name: own.usable([(each,) for each in self.plan.constants.get(name, ())])
                for name, own in situations.items()
            }
        pace, work = _CAREFUL if self._number else _BOLD, self._work * share * (1 - _CONTEST)
        strategy = Strategy(sums, terms, situations, self.plan, self._scorer)
        found = strategy.search(work, work_each, pace, self._turn(step))
        rivals = [
            sums.model_copy(update={"terms": sums.terms | stored(live), "numbers": each.numbers})
            for each in (found, found.halfway(sums))
            for live in [{k: v if situations[k].acts(v) else {} for k, v in each.terms.items()}]
        ]
        winner = self._contest([sums, *rivals], share, work_each, step).sums
        return winner.model_copy(update={"curvatures": found.curvatures})

    def _contest(self, entrants: list[Sums], share: float, work_each: float, step: int) -> Winner:
        draws = self.validation(share * _CONTEST, work_each * len(entrants), self._turn(step))
        return contest(entrants, self.plan.start, draws, self._scorer)

    def _with_dear_numbers(self, state: Grown) -> Grown:
        """If they save a share that is worth having, and more than its standard error."""
        champion, constants = (
            each.model_copy(update={"numbers": {**each.numbers, **self.plan.dear}})
            for each in (state.champion, state.constants)
        )
        pair = [compiled(each.individual(self.plan.start)) for each in (state.champion, champion)]
        probe = self._scorer.score(pair[1:], _some(self._scorer, self._number), Cutoff.LATE)
        work = work_of(probe) / probe.size
        draws = self.validation(_CHOICE, work + state.work_each, self._turn(3))
        gain, error = gain_of(self._scorer.score(pair, draws, Cutoff.LATE))
        pays = gain > max(_LEAST_GAIN, error)
        _LOG.info(
            "With %s, validation costs change by %+.1f%%, so the run goes on %s it.",
            ", ".join(f"{name} = {value:g}" for name, value in self.plan.dear.items()),
            -100 * gain,
            "with" if pays else "without",
        )
        return (
            state.changed(champion=champion, constants=constants, work_each=work) if pays else state
        )

    def _situations(self, sums: Sums) -> dict[str, Situations]:
        draws = _some(self._scorer, self._number)
        return record(sums.individual(self.plan.start), self.plan, draws, self._scorer)


def _some(scorer: Scorer, generation: int) -> Draws:
    """A few training instances, with one of each class."""
    domain = scorer.domain
    count = domain.most("training", domain.whole_blocks(_RECORDED))
    return domain.draws("training", generation * STRIDE, count)
