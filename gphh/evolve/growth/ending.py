"""Test a grown champion, beside its yardsticks."""

from gphh.evolve.checkpoint import Ending
from gphh.evolve.domain import Cutoff
from gphh.evolve.ending import tested
from gphh.evolve.growth.stages import Grown
from gphh.evolve.individual import compiled
from gphh.evolve.scores import costs, known
from gphh.evolve.scoring import Scorer


def conclude_growth(state: Grown, scorer: Scorer) -> Ending:
    domain, plan = scorer.domain, scorer.domain.growth_plan()
    constants, draws = state.constants.individual(plan.start), domain.test_draws()
    ending = tested(state.champion.individual(plan.start), [], scorer)
    yardsticks = domain.yardsticks(draws, scorer)
    if plan.constants:
        (yardsticks["tuned constants"],) = scorer.score([compiled(constants)], draws, Cutoff.LATE)
        ending = ending.model_copy(update={"constants": domain.space.signature.text(constants)})
    known_costs = {name: list(map(known, costs(row).tolist())) for name, row in yardsticks.items()}
    return ending.model_copy(update={"yardsticks": known_costs})
