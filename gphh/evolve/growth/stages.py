"""The generations of a growing run.

The first tunes constants. Most then try new terms and keep those that pay. The last quarter only
tune, under the dear numbers if those pay, and give the constants the same care as the champion.
"""

import logging
import math
from enum import Enum, auto
from typing import Self

import numpy as np

from gphh._support.validation import Model
from gphh.evolve.domain import STRIDE, Cutoff, Draws, GrowthPlan
from gphh.evolve.generation import Statistics, statistics_of
from gphh.evolve.growth.effects import Situations, record
from gphh.evolve.growth.strategy import Found, Pace, Strategy
from gphh.evolve.growth.sums import Sums, Term, stored
from gphh.evolve.growth.terms import thinned, with_new_terms
from gphh.evolve.individual import Individual, compiled
from gphh.evolve.schedule import refinement_draws
from gphh.evolve.scores import Scores, costs, work_of
from gphh.evolve.scoring import Scorer

_LOG = logging.getLogger("gphh")
_RECORDED = 8  # Instances.
_ROOM = 1.25  # While terms are still tried, trees may be so much larger.
_SIMULATIONS_A_TERM = 100  # A generation that has fewer tries fewer terms.
_OF_CONSTANTS = 0.28  # Their share of the last generations; about their share of the weights.
_CHECKS = 0.005  # The share of a generation's work that its row of statistics may take,
_CHOICE = 0.25  # and the choice of the dear numbers.
_LEAST_GAIN = 0.003  # For which those are worth their time.


class _Stage(Enum):
    CONSTANTS = auto()
    TERMS = auto()
    TUNING = auto()


_SHARES = {_Stage.CONSTANTS: 0.03, _Stage.TERMS: 0.6, _Stage.TUNING: 0.37}  # Of the work.
_BOLD, _CAREFUL = Pace(loss=0.04, jitter=0.3), Pace(loss=0.02, jitter=0.15)


class Grown(Model):
    """A growing run between two generations."""

    champion: Sums
    constants: Sums
    work_each: float  # Of one simulation, lately,
    plain_work: float  # and of one of what growth starts from.

    def changed(self, **fields: object) -> Self:
        return self.model_copy(update=fields)


def run_stage(number: int, state: Grown | None, scorer: Scorer) -> tuple[Grown, Statistics]:
    spent_before = scorer.simulations
    generation = _Generation(number, scorer)
    state = generation.after(state or generation.start())
    champion = state.champion.individual(generation.plan.start)
    draws = generation.validation(_CHECKS, state.plain_work, turn=0)
    scores, first = scorer.score([compiled(champion), compiled(generation.plan.start)], draws)
    simulations = scorer.simulations - spent_before
    counts = {"generation": number, "simulations": simulations, "programs": simulations}
    sizes = {"best_size": champion.size, "mean_size": champion.size}
    return state, statistics_of(scores, first, scorer.domain, counts | sizes)


def plain_work(scorer: Scorer) -> float:
    """Of one simulation of what growth starts from."""
    domain = scorer.domain
    draws = domain.draws("training", 0, domain.most("training", domain.whole_blocks(_RECORDED)))
    scores = scorer.score([compiled(domain.growth_plan().start)], draws)
    return work_of(scores) / scores.size


class _Generation:
    def __init__(self, number: int, scorer: Scorer) -> None:
        self._number, self._scorer, self._domain = number, scorer, scorer.domain
        self.plan: GrowthPlan = scorer.domain.growth_plan()
        total = scorer.domain.settings.generations
        tuning = total // 4
        self._stages = [_Stage.CONSTANTS, *[_Stage.TERMS] * (total - 1 - tuning)]
        self._stages += [_Stage.TUNING] * tuning
        self._stage = self._stages[number]
        self._work = scorer.domain.settings.growth.work * _SHARES[self._stage]
        self._work /= self._stages.count(self._stage)

    def start(self) -> Grown:
        sums = Sums(terms={}, numbers=dict(self.plan.start.numbers), curvatures={})
        work = plain_work(self._scorer)
        return Grown(champion=sums, constants=sums, work_each=work, plain_work=work)

    def after(self, state: Grown) -> Grown:
        if self._stage == _Stage.TERMS:
            return self._with_new_terms(state)
        if self._stage == _Stage.CONSTANTS:
            constants = self._tuned(state.constants, state.work_each, 1.0, are_constants=True)
            return state.changed(champion=_alive(constants, self.plan), constants=constants)
        if self._stages[self._number - 1] != _Stage.TUNING:
            state = self._with_dear_numbers(state)
        share = _OF_CONSTANTS if self.plan.constants else 0.0
        champion = self._tuned(state.champion, state.work_each, 1 - share, are_constants=False)
        constants = self._tuned(state.constants, state.work_each, share, are_constants=True)
        return state.changed(champion=champion, constants=constants)

    def validation(self, share: float, work_each: float, turn: int) -> Draws:
        """As many as two individuals can meet for a share of a usual generation's work."""
        settings = self._domain.settings
        count = round(share * settings.growth.work / settings.generations / work_each / 2)
        most = settings.refinement.scenarios if turn else settings.scenarios
        return refinement_draws(self._domain, "choice", min(max(count, 4), most), 10 + turn)

    def _with_new_terms(self, state: Grown) -> Grown:
        sums, space, settings = state.champion, self._domain.space, self._domain.settings
        situations = self._situations(sums)
        rng = np.random.default_rng([settings.seed, self._number, 1])
        affordable = self._work / state.work_each / _SIMULATIONS_A_TERM
        count = affordable - sum(map(len, sums.terms.values()))
        count = min(max(count, affordable / 3), settings.growth.new_terms)
        terminals = dict(zip(space.signature.trees, space.terminals, strict=True))
        terms = with_new_terms(sums, self.plan.start, terminals, situations, count, rng)
        before = self._scorer.simulations
        found = self._search(sums, terms, situations, self._work, state.work_each, _BOLD, 0)
        room = _ROOM if self._stages[self._number + 1] == self._stage else 1
        small = thinned(found, situations, self.plan.start, int(settings.growth.max_size * room))
        tried = {
            name: sorted({*sums.tried.get(name, ()), *map(" ".join, terms.get(name, ()))})
            for name in terminals
        }
        return state.changed(
            champion=Sums(
                terms=stored(small), numbers=found.numbers, curvatures=found.curvatures, tried=tried
            ),
            work_each=found.work / (self._scorer.simulations - before),
        )

    def _tuned(self, sums: Sums, work_each: float, share: float, *, are_constants: bool) -> Sums:
        if are_constants and not self.plan.constants:
            return sums
        situations = self._situations(sums)
        terms = {name: list(sums.of(name)) for name in situations}
        if are_constants:
            terms = {
                name: own.usable([(each,) for each in self.plan.constants.get(name, ())])
                for name, own in situations.items()
            }
        pace = _BOLD._replace(loss=_CAREFUL.loss) if self._number == 0 else _CAREFUL
        work = self._work * share
        found = self._search(sums, terms, situations, work, work_each, pace, 1 + are_constants)
        return Sums(terms=stored(found.terms), numbers=found.numbers, curvatures=found.curvatures)

    def _with_dear_numbers(self, state: Grown) -> Grown:
        """If they save a share that is worth having, and more than its standard error."""
        cheap = state.champion.individual(self.plan.start)
        dear = Individual(cheap.trees, {**cheap.numbers, **self.plan.dear})
        pair, scorer = [compiled(cheap), compiled(dear)], self._scorer
        probe = scorer.score(pair, self.validation(0, 1, turn=1), Cutoff.LATE)
        work = [work_of(row) / len(row) for row in probe]
        if self.plan.dear:
            draws = self.validation(_CHOICE, sum(work) / 2, turn=1)
            gain, error = _gain(scorer.score(pair, draws, Cutoff.LATE))
            pays = gain > max(_LEAST_GAIN, error)
            _LOG.info(
                "With %s, validation costs change by %+.1f%%, so the run goes on %s it.",
                ", ".join(f"{name} = {value:g}" for name, value in self.plan.dear.items()),
                -100 * gain,
                "with" if pays else "without",
            )
            if pays:
                champion, constants = (
                    each.model_copy(update={"numbers": {**each.numbers, **self.plan.dear}})
                    for each in (state.champion, state.constants)
                )
                return state.changed(champion=champion, constants=constants, work_each=work[1])
        return state.changed(work_each=work[0])

    def _situations(self, sums: Sums) -> dict[str, Situations]:
        domain = self._domain
        count = domain.most("training", domain.whole_blocks(_RECORDED))
        draws = domain.draws("training", self._number * STRIDE, count)
        return record(sums.individual(self.plan.start), self.plan, draws, self._scorer)

    def _search(
        self,
        sums: Sums,
        terms: dict[str, list[Term]],
        situations: dict[str, Situations],
        work: float,
        work_each: float,
        pace: Pace,
        turn: int,
    ) -> Found:
        strategy = Strategy(sums, terms, situations, self.plan, self._scorer)
        return strategy.search(work, work_each, pace, 1 + 3 * self._number + turn)


def _alive(constants: Sums, plan: GrowthPlan) -> Sums:
    """A constant far below its quantity's low end would keep new terms from being felt."""
    terms = {
        name: {term: weight for term, weight in own.items() if weight > plan.quantities[name].low}
        for name, own in constants.terms.items()
        if name in plan.quantities
    }
    return constants.model_copy(update={"terms": terms})


def _gain(scores: Scores) -> tuple[float, float]:
    """The share by which the second row costs less than the first, and its standard error."""
    before, after = costs(scores)
    if not np.isfinite([before, after]).all():
        return 0.0, 0.0
    gains = (before - after) / (np.abs(before).mean() or 1.0)
    return float(gains.mean()), float(gains.std() / math.sqrt(len(gains)))
