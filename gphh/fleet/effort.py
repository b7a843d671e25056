"""Rough running times, by which work is cut into tasks. No result depends on them."""

from dataset_gen import Scenario
from gphh.fleet.conditions import Conditions
from gphh.fleet.policy import Policy
from gphh.fleet.rules import Rules

_SECONDS_A_BID = 4e-7
_SECONDS_A_STEP = 2e-5
_PYTHON_FACTOR = 20


def simulation_seconds(orders: float, vehicles: float, rules: Rules) -> float:
    """In the fast simulator."""
    offers = (5 + 4 * rules.exchanges) / rules.offer_every if rules.offer_every else 0.0
    extra = offers + 1.0 * (rules.reauctions == "paper") + 0.5 * rules.route_search
    extra += rules.replan_steps / 4
    return _SECONDS_A_BID * orders * vehicles * (1 + extra)


def policy_seconds(policy: Policy, scenario: Scenario, conditions: Conditions) -> float:
    orders, vehicles, solver = len(scenario.orders), scenario.vehicles, policy.solver
    seconds = simulation_seconds(orders, vehicles, policy.rules)
    seconds *= 1 if all(each.is_compiled for each in policy.terminals) else _PYTHON_FACTOR
    if solver:
        searches = orders * (1 if solver.central else 3 * vehicles)
        seconds += 2 * searches * (solver.steps * _SECONDS_A_STEP + solver.milliseconds / 1e3)
    if conditions.realtime and conditions.realtime.pace:
        seconds += scenario.day / 1e3 / conditions.realtime.pace
    return seconds * (5 if conditions.realtime else 1)
