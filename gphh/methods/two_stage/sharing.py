"""Cost sharing: the scenarios split each resource's first-stage cost, and solve at their shares.

This is a Lagrangian decomposition. Shares rise for the scenarios that use a resource and fall for
the others, until it is cheap for enough of them to agree on it, or not worth buying. A whole path
can so enter the first stage at once, where no single one of its resources would pay.
"""

from collections.abc import Iterator

import numpy as np

from gphh.methods.two_stage.evfw import tail_step
from gphh.methods.two_stage.plan import Plan, make_plan, neutral_keys, total
from gphh.methods.two_stage.problem import Costs, Flags, Floats
from gphh.methods.two_stage.runner import ScenarioRunner, solve_once
from gphh.methods.two_stage.settings import TwoStageSettings

_FIRST_STEP, _LAST_STEP = 0.3, 0.02  # The share by which a user's price rises in one round.
_PULL = 0.2, 0.6  # Each start draws from this range the last round's discount for popularity.
_MEMORY = 0.8  # The share of a resource's popularity that outlasts a round.
_START_NOISE = 0.3  # The first prices lie up to this share below the costs.
_SETTLE_EVERY = 4  # Rounds.


def share_costs(
    runner: ScenarioRunner,
    costs: Costs,
    best: Plan,
    settings: TwoStageSettings,
    rng: np.random.Generator,
) -> Plan:
    """Keep the best plan that any start settles into, and end with the tail step."""
    best, starts = _cheapest_stages(costs, best.used), start_count(settings, costs)
    with runner.keeping_time_for_the_tail():
        for start in range(starts):
            for used in _negotiate(runner, costs, settings.rounds, rng):
                best = min(best, _settle(runner, costs, used), key=lambda plan: plan.cost)
                runner.report(f"start {start + 1} of {starts}", best.cost)
    best = tail_step(runner, costs, best, neutral_keys(costs), settings, rng)
    return _settle(runner, costs, best.used)


def start_count(settings: TwoStageSettings, costs: Costs) -> int:
    """From 2 to 8. Few scenarios make for many local optima, and small problems are quick."""
    scenarios, resources = costs.second.shape
    return settings.starts or max(2, min(8, 80 // scenarios, 5000 // (resources + 1)))


def _negotiate(
    runner: ScenarioRunner, costs: Costs, rounds: int, rng: np.random.Generator
) -> Iterator[Flags]:
    """Revise the prices round by round, and now and then yield what the scenarios use."""
    prices = costs.second * (1 - _START_NOISE * rng.random(costs.second.shape))
    popularity, pull = np.zeros(len(costs.first)), rng.uniform(*_PULL)
    for left in runner.countdown(rounds):
        early, late = np.square([left / rounds, 1 - left / rounds])
        # Together the scenarios pay no more than the first stage would, and none more than alone.
        paid = costs.expected(prices)
        prices *= np.divide(costs.first, paid, out=np.ones_like(paid), where=paid > costs.first)
        # Without this discount, they would take turns at equally good resources, and never agree.
        discounted = prices * (1 - pull * late * popularity)
        used = np.array(runner.each(solve_once, list(discounted)))
        if left % _SETTLE_EVERY == 0:
            yield used
        popularity = _MEMORY * popularity + (1 - _MEMORY) * costs.expected(1.0 * used)
        step = _LAST_STEP + (_FIRST_STEP - _LAST_STEP) * early
        prices = np.minimum(prices * (1 + step * used), costs.second)


def _settle(runner: ScenarioRunner, costs: Costs, used: Flags) -> Plan:
    """Let each scenario answer the others' solutions, at what it adds to the whole cost."""
    plan, solved_at = _cheapest_stages(costs, used), np.full(used.shape, np.nan)
    while True:
        used, demand = plan.used.copy(), costs.expected(plan.used * costs.second)
        prices = _added_costs(costs, demand, used, slice(None))
        stale = np.flatnonzero((prices != solved_at).any(axis=1)).tolist()
        for k, answer in runner.some(solve_once, {k: prices[k] for k in stale}).items():
            if total(answer, prices[k]) < total(used[k], prices[k]):
                # They all answered at once, so those taken before may have spoilt this one.
                now = _added_costs(costs, demand, used, slice(k, k + 1))[0]
                if total(answer, now) < total(used[k], now):
                    demand += costs.probabilities[k] * costs.second[k] * (1.0 * answer - used[k])
                    used[k] = answer
        if (revised := _cheapest_stages(costs, used)).cost >= plan.cost:
            return plan
        plan, solved_at = revised, prices


def _added_costs(costs: Costs, demand: Floats, used: Flags, rows: slice) -> Floats:
    """What using each resource adds to the expected cost, for each unit of a row's probability.

    `demand` is what all users together would pay for it in the second stage. It is free to those
    without whom it would be bought anyway.
    """
    own, probability = costs.second[rows], costs.probabilities[rows, None]
    room = np.maximum(costs.first - demand + probability * own * used[rows], 0)
    return np.divide(room, probability, out=own * (room > 0), where=room < probability * own)


def _cheapest_stages(costs: Costs, used: Flags) -> Plan:
    """Given what each scenario uses, the best first stage follows resource by resource."""
    return make_plan(costs, costs.first < costs.expected(used * costs.second), used)
