"""Announce times for instances that have none."""

import math
import re
from dataclasses import replace

from dataset_gen.files import InputError
from dataset_gen.model.limits import HOUR, MINUTE, shown
from dataset_gen.model.scenario import Order, Scenario

DEFAULT_RULE = "open-60"

_RULE = re.compile(r"zero|(open|close)-([0-9]{1,9}(?:\.[0-9]{1,9})?)")


def announced(scenario: Scenario, rule: str) -> Scenario:
    """The scenario with the announce times of a rule, as `read_instance` describes it."""
    match = _RULE.fullmatch(rule) if isinstance(rule, str) else None
    if match is None:
        raise InputError(
            f"{shown(rule)} is not a rule for announce times; write open-60 or close-60 for 60 "
            "minutes before the pickup window opens or closes, or zero for all at the start"
        )
    anchor, lead = match.groups()

    def time(order: Order) -> int:
        if anchor is None:
            return 0
        moment = order.pickup.open if anchor == "open" else _last_pickup(scenario, order)
        return max(0, moment - round(float(lead) * MINUTE))

    orders = tuple(order._replace(announce=time(order)) for order in scenario.orders)
    return replace(scenario, orders=orders)


def _last_pickup(scenario: Scenario, order: Order) -> int:
    # A pickup window may stay open long after the delivery's has closed.
    source, target = order.pickup[:2], order.delivery[:2]
    if scenario.travel_times is None:
        drive = math.dist(source, target) * HOUR / scenario.speed
    else:
        drive = scenario.travel_times.between(source, target)
    return min(order.pickup.close, order.delivery.close - math.ceil(drive) - order.pickup.service)
