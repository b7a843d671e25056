"""Rough running times, by which work is cut into tasks. No result depends on them."""

from gphh.fleet.rules import Rules

_SECONDS_A_BID = 5e-7


def simulation_seconds(orders: float, vehicles: float, rules: Rules) -> float:
    extra = 2.0 * (rules.reauctions == "paper") + 0.5 * rules.route_search
    return _SECONDS_A_BID * orders * vehicles * (1 + extra)
