"""The evolutionary framework of Hokama, San Felice, Bracht and Usberti."""

from dataclasses import dataclass

import numpy as np

from gphh.methods.two_stage.brkga import evolve_scenarios
from gphh.methods.two_stage.local_search import choose_first_stage
from gphh.methods.two_stage.plan import Plan, make_plan, neutral_keys, total
from gphh.methods.two_stage.problem import Costs, Floats
from gphh.methods.two_stage.runner import ScenarioRunner
from gphh.methods.two_stage.settings import TwoStageSettings, generation_count


@dataclass
class Convergence:
    """The paper's global and local improvement counters."""

    settings: TwoStageSettings
    best: float = np.inf
    last: float = np.inf
    iterations: int = 0
    since_best: int = 0
    since_improvement: int = 0

    def record(self, cost: float) -> None:
        share = 1 - self.settings.min_improvement
        self.since_best = 0 if cost < share * self.best else self.since_best + 1
        self.since_improvement = 0 if cost < share * self.last else self.since_improvement + 1
        self.best, self.last = min(self.best, cost), cost
        self.iterations += 1

    @property
    def reached(self) -> bool:
        return (
            self.since_best >= self.settings.since_best
            or self.since_improvement >= self.settings.since_improvement
        )


def evfw(
    runner: ScenarioRunner,
    costs: Costs,
    best: Plan,
    settings: TwoStageSettings,
    rng: np.random.Generator,
) -> Plan:
    """Alternate the two stages until they converge, and end with the tail step."""
    keys = best_keys = neutral_keys(costs)
    convergence = Convergence(settings)
    with runner.keeping_time_for_the_tail():
        while not convergence.reached:
            bought = choose_first_stage(runner, costs, keys, settings.alpha)
            prices = costs.second * ~bought
            found = evolve_scenarios(
                runner, prices, keys, settings, generation_count(settings), rng
            )
            keys, used = keys.copy(), best.used.copy()  # For scenarios that the time limit cut off.
            for k, each in found.items():
                keys[k], used[k] = each
            plan = make_plan(costs, bought, used)
            convergence.record(plan.cost)
            if plan.cost < best.cost:
                best, best_keys = plan, keys
            runner.report(f"iteration {convergence.iterations}", best.cost)
    return tail_step(runner, costs, best, best_keys, settings, rng)


def tail_step(
    runner: ScenarioRunner,
    costs: Costs,
    plan: Plan,
    keys: Floats,
    settings: TwoStageSettings,
    rng: np.random.Generator,
) -> Plan:
    """Keep the first stage, and search each scenario once more."""
    prices, used = costs.second * ~plan.bought, plan.used.copy()
    generations = settings.tail_factor * generation_count(settings)
    for k, found in evolve_scenarios(runner, prices, keys, settings, generations, rng).items():
        if total(found.used, prices[k]) < total(used[k], prices[k]):
            used[k] = found.used
    return make_plan(costs, plan.bought, used)
