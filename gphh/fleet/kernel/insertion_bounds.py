"""What an insertion costs at least, for each position of its pickup. See `insertion` for the rush.

A later visit's cost grows with the rush in a convex way. So the `pressure` on a visit times its
delay is a lower bound, and the delays that the two stops cause cost no less than each does alone.
"""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.roads import travel
from gphh.trees import lanes
from gphh.trees.lanes import Lanes

POSITIONS = 8  # Tried at once; most routes have no more.


class _Onward(NamedTuple):
    """The least that a delivery adds at any position beyond a block."""

    with_charge: float  # With its own lateness and haste,
    for_others: float  # and without.


@step
def bound_pickups(setup: Record, stops: Array, vehicle: Record, route: Array, order: int) -> None:
    """Note the `bound` at each free position of a measured route, and the vehicle's `favourite`."""
    pickup, delivery, depot = stops[2 * order], stops[2 * order + 1], vehicle.length + 1
    direct, onward, least = (
        travel(setup, vehicle, pickup, delivery),
        _Onward(np.inf, np.inf),
        np.inf,
    )
    block, favourite = depot - (depot - vehicle.first_free) % POSITIONS, depot
    while block >= vehicle.first_free:
        bounds, onward = _block_bounds(setup, pickup, delivery, direct, route, depot, block, onward)
        lanes.scatter(route, block, "bound", bounds)
        lowest = lanes.least(bounds)
        place = block + lanes.first_at_most(bounds, lowest)
        favourite, least = place if lowest <= least else favourite, min(least, lowest)
        block -= POSITIONS
    vehicle.favourite, vehicle.direct = favourite, direct
    setup.work += vehicle.length + POSITIONS


@inlined
def _block_bounds(
    setup: Record,
    pickup: Record,
    delivery: Record,
    direct: float,
    route: Array,
    depot: int,
    block: int,
    onward: _Onward,
) -> tuple[Lanes, _Onward]:
    """For POSITIONS positions from `block` on, infinite past the depot; and what lies onward."""
    weight, position = setup.lateness_weight, block + lanes.indices(POSITIONS)
    ready = lanes.gather(route, block - 1, "end", POSITIONS)
    leg, to_go = lanes.gather_pair(route, block, "drive to_go", POSITIONS)
    planned = lanes.gather(route, block, "start", POSITIONS)
    pressure, tolerated = lanes.gather_pair(route, block, "pressure rest_tolerate", POSITIONS)
    to_pickup, to_delivery = lanes.gather_pair(route, block - 1, "to_pickup to_delivery", POSITIONS)
    from_pickup, from_delivery = lanes.gather_pair(
        route, block, "from_pickup from_delivery", POSITIONS
    )
    tolerated = tolerated - to_go  # As a time of arrival.

    # The delivery alone.
    arrival = ready + to_delivery
    delay = lanes.greater(arrival + delivery.service + from_delivery - planned, 0.0)
    for_others = to_delivery + from_delivery - leg + pressure * delay
    with_charge = for_others + _charge(lanes.greater(arrival, delivery.open), delivery, weight)
    for_others = lanes.if_less(position, depot + 1, for_others, np.inf)
    with_charge = lanes.if_less(position, depot + 1, with_charge, np.inf)

    # The pickup, and the delivery either next or later.
    start = lanes.greater(ready + to_pickup, pickup.open)
    shared, ready = to_pickup - leg + _charge(start, pickup, weight), start + pickup.service
    start = lanes.greater(ready + direct, delivery.open)
    charge, arrival = _charge(start, delivery, weight), start + delivery.service + from_delivery
    is_next = direct + from_delivery + charge + _push(arrival, planned, pressure, tolerated, weight)
    later = from_pickup + _push(ready + from_pickup, planned, pressure, tolerated, weight)
    later = later + lanes.greater(
        lanes.least_after(with_charge, onward.with_charge),
        lanes.least_after(for_others, onward.for_others) + charge,
    )
    bounds = lanes.if_less(position, depot + 1, shared + lanes.lesser(is_next, later), np.inf)
    return bounds, _Onward(
        min(lanes.least(with_charge), onward.with_charge),
        min(lanes.least(for_others), onward.for_others),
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
