"""Cheapest insertion of an order into a route.

A detour is never shorter than the leg that it replaces, so inserting a stop only delays what
follows. One number describes that delay: the *rush*, which is when the vehicle would reach the
depot if it never waited again. A later visit then starts at max(start, rush - to_go), and its
lateness grows by max(0, rush - tolerated). So no schedule need be worked out to price a candidate.
"""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel import lanes
from gphh.fleet.kernel.jit import inlined, step
from gphh.fleet.kernel.lanes import Lanes
from gphh.fleet.kernel.routes import distance, insert_stop, lateness, schedule, service_start
from gphh.fleet.kernel.world import Array, Record

# Costs closer than this (ms) are a tie, which rounding errors must not decide.
TOLERANCE = 1e-6
POSITIONS = 8  # Tried at once; most routes have no more.


class Insertion(NamedTuple):
    pickup: int  # The positions, in the present route, of the visits that the two stops precede.
    delivery: int
    cost: float  # What it adds to the plan's cost,
    drive: float  # and to its travel time.
    pickup_start: float
    delivery_start: float


class _Opening(NamedTuple):
    """How a route stands at the first position that a delivery may take."""

    ready: float  # When the vehicle can leave the stop before that position,
    to_delivery: float  # its drive from there to the delivery,
    replaced: float  # and to the visit that is next without the delivery.
    detour: float  # What the pickup has added to the travel time,
    late: float  # its lateness,
    rush: float  # and the rush after it.


@inlined
def measure(setup: Record, stops: Array, vehicle: Record, route: Array, order: int) -> None:
    """Note at each visit how far it is from the order's two places."""
    pickup, delivery, pace = stops[2 * order], stops[2 * order + 1], setup.pace
    for visit in route[: vehicle.length + 2]:
        to_pickup, to_delivery = distance(visit, pickup), distance(visit, delivery)
        visit.to_pickup, visit.to_delivery = to_pickup * pace, to_delivery * pace


@inlined
def cheapest(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, to_beat: float
) -> Insertion:
    """The first of the cheapest ways to insert an order into a measured route.

    Its positions are 0 if none costs less than `to_beat`.
    """
    pickup, delivery = stops[2 * order], stops[2 * order + 1]
    direct = distance(pickup, delivery) * setup.pace
    weight, depot = setup.lateness_weight, vehicle.length + 1
    best = Insertion(0, 0, 0.0, 0.0, 0.0, 0.0)
    for first in range(vehicle.first_free, depot + 1):
        before, after = route[first - 1], route[first]
        start = service_start(before.end, before.to_pickup, pickup)
        late = lateness(start + pickup.service, pickup)
        if weight * late >= to_beat:
            break  # From a later position the pickup is later still.
        detour = before.to_pickup + after.to_pickup - after.drive
        rush = start + pickup.service + np.ceil(after.to_pickup) + after.to_go
        if detour + weight * (late + max(rush - after.all_tolerate, 0.0)) >= to_beat:
            continue
        opening = _Opening(start + pickup.service, direct, after.to_pickup, detour, late, rush)
        for block in range(first, depot + 1, POSITIONS):
            cost, drive, delivered = _price_deliveries(
                route, first, block, depot, delivery, opening, weight
            )
            lowest = lanes.least(cost)
            if lowest < to_beat:
                lane = lanes.first_at_most(cost, lowest + TOLERANCE)
                delivery_start = lanes.pick(delivered, lane) - delivery.service
                drive_added = lanes.pick(drive, lane)
                best = Insertion(
                    first, block + lane, lanes.pick(cost, lane), drive_added, start, delivery_start
                )
                to_beat = best.cost - TOLERANCE
    return best


@inlined
def cheapest_delivery(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, to_beat: float
) -> int:
    """The best position for the delivery of an order on board; 0 if none is under `to_beat`."""
    first, depot, delivery = vehicle.first_free, vehicle.length + 1, stops[2 * order + 1]
    before = route[first - 1]
    opening = _Opening(before.end, before.to_delivery, route[first].drive, 0.0, 0.0, 0.0)
    best, weight = 0, setup.lateness_weight
    for block in range(first, depot + 1, POSITIONS):
        cost = _price_deliveries(route, first, block, depot, delivery, opening, weight)[0]
        lowest = lanes.least(cost)
        if lowest < to_beat:
            best, to_beat = (
                block + lanes.first_at_most(cost, lowest + TOLERANCE),
                lowest - TOLERANCE,
            )
    return best


@inlined
def _price_deliveries(
    route: Array,
    first: int,
    block: int,
    depot: int,
    delivery: Record,
    opening: _Opening,
    weight: float,
) -> tuple[Lanes, Lanes, Lanes]:
    """Try the delivery at POSITIONS positions from `block` on, all at once and without a branch.

    Returns for each the order's added cost and travel time, and when the delivery ends.
    """
    position = block + lanes.indices(POSITIONS)
    leg = lanes.gather(route, block, "drive", POSITIONS)
    to_go = lanes.gather(route, block, "to_go", POSITIONS)
    onward = lanes.gather(route, block, "to_delivery", POSITIONS)
    approach = lanes.gather(route, block - 1, "to_delivery", POSITIONS)
    ready = lanes.gather(route, block - 1, "end", POSITIONS)
    ready = lanes.greater(ready, opening.rush - to_go - lanes.ceil(leg))

    ready = lanes.if_equal(position, first, opening.ready, ready)
    approach = lanes.if_equal(position, first, opening.to_delivery, approach)
    leg = lanes.if_equal(position, first, opening.replaced, leg)

    delivered = lanes.greater(ready + lanes.ceil(approach), delivery.open) + delivery.service
    rush = delivered + lanes.ceil(onward) + to_go
    late = opening.late + lanes.greater(delivered - delivery.close, 0.0)
    for later in range(first, depot + 1):
        felt = lanes.if_less(position, later + 1, rush, opening.rush)
        late = late + lanes.greater(felt - route[later].tolerated, 0.0)
    drive = opening.detour + approach + onward - leg
    return lanes.if_less(position, depot + 1, drive + weight * late, np.inf), drive, delivered


@step
def insert_order(setup: Record, stops: Array, vehicle: Record, route: Array, order: int) -> None:
    """Insert an order where it costs least."""
    measure(setup, stops, vehicle, route, order)
    best = cheapest(setup, stops, vehicle, route, order, np.inf)
    insert_stop(stops, vehicle, route, 2 * order + 1, best.delivery)
    insert_stop(stops, vehicle, route, 2 * order, best.pickup)
    schedule(setup, vehicle, route)
