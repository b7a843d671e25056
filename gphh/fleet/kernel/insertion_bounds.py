"""What an insertion costs at least, for each position of its pickup. See `insertion` for the rush.

A later visit's cost grows with the rush in a convex way. So the `pressure` on a visit times its
delay is a lower bound, and the delays that the two stops cause cost no less than each does alone.
"""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel.jit import Array, Record, inlined
from gphh.trees import lanes
from gphh.trees.lanes import Lanes

POSITIONS = 8  # Tried at once; most routes have no more.


class Onward(NamedTuple):
    """The least that a delivery adds at any position beyond a block."""

    with_charge: float  # With its own lateness and haste,
    for_others: float  # and without.


class Pairs(NamedTuple):
    """The insertions whose delivery comes right after the pickup, but for what later visits pay."""

    pickup_start: Lanes
    charge: Lanes  # For the pickup's lateness and haste.
    delivery_start: Lanes
    drive: Lanes
    rush: Lanes


@inlined
def pickup_bounds(
    setup: Record,
    pickup: Record,
    delivery: Record,
    direct: float,
    route: Array,
    depot: int,
    block: int,
    onward: Onward,
) -> tuple[Pairs, Lanes, Lanes, Onward]:
    """Look at POSITIONS positions from `block` on.

    Returns the pairs, a bound for each, a bound for any later delivery, and what lies onward. The
    bounds are infinite past the depot.
    """
    weight, position = setup.lateness_weight, block + lanes.indices(POSITIONS)
    ready = lanes.gather(route, block - 1, "end", POSITIONS)
    leg = lanes.gather(route, block, "drive", POSITIONS)
    to_go = lanes.gather(route, block, "to_go", POSITIONS)
    planned = lanes.gather(route, block, "start", POSITIONS)
    pressure = lanes.gather(route, block, "pressure", POSITIONS)
    tolerated = lanes.gather(route, block, "rest_tolerate", POSITIONS) - to_go  # As an arrival.
    to_pickup = lanes.gather(route, block - 1, "to_pickup", POSITIONS)
    from_pickup = lanes.gather(route, block, "from_pickup", POSITIONS)
    to_delivery = lanes.gather(route, block - 1, "to_delivery", POSITIONS)
    from_delivery = lanes.gather(route, block, "from_delivery", POSITIONS)

    # The delivery alone.
    arrival = ready + to_delivery
    delay = lanes.greater(arrival + delivery.service + from_delivery - planned, 0.0)
    for_others = to_delivery + from_delivery - leg + pressure * delay
    with_charge = for_others + _charge(lanes.greater(arrival, delivery.open), delivery, weight)
    for_others = lanes.if_less(position, depot + 1, for_others, np.inf)
    with_charge = lanes.if_less(position, depot + 1, with_charge, np.inf)

    # The pickup, and the delivery next.
    picked = lanes.greater(ready + lanes.ceil(to_pickup), pickup.open)
    ready, detour = picked + pickup.service, to_pickup + from_pickup - leg
    start = lanes.greater(ready + np.ceil(direct), delivery.open)
    arrival = start + delivery.service + lanes.ceil(from_delivery)
    drive = detour + direct + from_delivery - from_pickup
    pairs = Pairs(picked, _charge(picked, pickup, weight), start, drive, arrival + to_go)
    charge = _charge(start, delivery, weight)
    together = drive + pairs.charge + charge + _push(arrival, planned, pressure, tolerated, weight)

    # The delivery later.
    apart = detour + pairs.charge + _push(ready + from_pickup, planned, pressure, tolerated, weight)
    apart = apart + lanes.greater(
        lanes.least_after(with_charge, onward.with_charge),
        lanes.least_after(for_others, onward.for_others) + charge,
    )
    return (
        pairs,
        lanes.if_less(position, depot + 1, together, np.inf),
        lanes.if_less(position, depot + 1, apart, np.inf),
        Onward(
            min(lanes.least(with_charge), onward.with_charge),
            min(lanes.least(for_others), onward.for_others),
        ),
    )


@inlined
def _charge(start: Lanes, stop: Record, weight: float) -> Lanes:
    """For a stop's own lateness and haste."""
    return weight * lanes.greater(start + (stop.service - stop.due), 0.0) + stop.haste * (
        start - stop.open
    )


@inlined
def _push(
    arrival: Lanes, planned: Lanes, pressure: Lanes, tolerated: Lanes, weight: float
) -> Lanes:
    """At least what it costs to arrive at a visit only then."""
    return pressure * lanes.greater(arrival - planned, 0.0) + weight * lanes.greater(
        arrival - tolerated, 0.0
    )
