"""What the method `growth` needs to know of the fleet."""

from collections.abc import Mapping

from gphh.evolve.domain import GrowthPlan, Quantity
from gphh.evolve.individual import Individual
from gphh.evolve.signature import Number
from gphh.fleet.prices import USUAL_SPEED, prices_of
from gphh.fleet.rules import Rules
from gphh.fleet.terminals import MOST_HASTE
from gphh.trees.expression import Tree

_RANGES = {
    "lateness_weight": Number(low=0.05, high=20.0),
    "offer_every": Number(low=1.5, high=150.0),
}
_MOST_WORK = 20 * 10**9  # About five minutes on two cores.


def growth_plan(trees: Mapping[str, Tree], rules: Rules) -> GrowthPlan:
    """In the yardstick, each tree for stops is one constant for pickups and one for deliveries."""
    for_door = min(prices_of(rules.objective, USUAL_SPEED).order_to_door, MOST_HASTE)
    haste = max(rules.pickup_haste, rules.delivery_haste + for_door)
    quantities = {
        "haste": Quantity(0.08 + 0.2 * for_door, -haste),
        "margin": Quantity(0.25),
        "hold": Quantity(0.2, 0.0),
    }
    ranges = {name: span for name, span in _RANGES.items() if getattr(rules, name)}
    numbers = {name: getattr(rules, name) for name in ranges} | {"replan_steps": 0.0}
    return GrowthPlan(
        start=Individual(trees, numbers),
        ranges=ranges,
        quantities=quantities,
        constants=dict.fromkeys(quantities, ("pickup", "delivery")),
        dear={"replan_steps": rules.replan_steps} if rules.replan_steps else {},
        most_work=_MOST_WORK,
    )
