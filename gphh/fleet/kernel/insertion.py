"""Cheapest insertion of an order into a route.

A detour is taken to last no less than the leg that it replaces, so inserting a stop only delays
what follows. One number describes that delay: the *rush*, which is when the vehicle would reach the
depot if it never waited again. A later visit then starts at max(start, rush - to_go), and its
lateness grows by max(0, rush - tolerated). So no schedule need be worked out to price a candidate.
Objectives and rules that this cannot express are left to `walking`.
"""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel.budgets import FULL_ROUTE, INSERTION_STEPS
from gphh.fleet.kernel.insertion_bounds import POSITIONS, bound_pickups
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.loads import room_until
from gphh.fleet.kernel.measuring import measure
from gphh.fleet.kernel.routes import (
    TOLERANCE,
    Insertion,
    haste_charge,
    insert_at,
    lateness,
    service_start,
)
from gphh.fleet.kernel.walking import cheapest_walk
from gphh.trees import lanes
from gphh.trees.lanes import Lanes


class _Opening(NamedTuple):
    """How a route stands at the first position that a delivery may take."""

    position: int
    last: int  # The last that the vehicle's capacity allows.
    ready: float  # When the vehicle can leave the stop before it,
    to_delivery: float  # its drive from there to the delivery,
    replaced: float  # and to the visit that is next without the delivery.
    detour: float  # What the pickup has added to the travel time,
    charge: float  # the cost of its own lateness and haste,
    rush: float  # the rush after it,
    push: float  # and at least what that costs.


@inlined
def prepare_route(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, is_measured: bool
) -> None:
    if not setup.walks:
        if not is_measured:
            measure(setup, stops, vehicle, route, order)
        bound_pickups(setup, stops, vehicle, route, order)


@inlined
def cheapest(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, to_beat: float
) -> Insertion:
    """The first of the cheapest ways to insert an order into a route, after `prepare_route`.

    Its positions are 0 if none costs less than `to_beat`, and its cost is then a lower bound. The
    most promising pickup is priced first, which mostly rules out all others.
    """
    if setup.walks:
        return cheapest_walk(setup, stops, vehicle, route, 2 * order, to_beat)
    depot = vehicle.length + 1
    leeway, is_long, first = _leeway(setup, vehicle), vehicle.length > FULL_ROUTE, vehicle.favourite
    # What a long route's budget finds must not depend on `to_beat`.
    best, floor = Insertion(0, 0, np.inf if is_long else to_beat, 0.0, 0.0, 0.0, 0), np.inf
    lowest = route[first].bound
    while lowest - leeway < (best.cost if best.pickup else to_beat):
        if is_long and best.steps > INSERTION_STEPS and best.pickup:
            setup.over_budget, best = True, Insertion(*best[:-1], -1)
            break
        best, least = _try_pickup(setup, stops, vehicle, route, order, first, best)
        route[first].bound = lowest = np.inf
        floor = min(floor, least)
        for position in range(vehicle.first_free, depot + 1):
            bound = route[position].bound
            first, lowest = (position, bound) if bound < lowest else (first, lowest)
    if best.pickup and (best.cost < to_beat or not is_long):
        return best
    return Insertion(0, 0, max(min(floor, lowest - leeway), to_beat), 0.0, 0.0, 0.0, best.steps)


@inlined
def _leeway(setup: Record, vehicle: Record) -> float:
    """How far a bound may lie above a cost. A long route does not count on a matrix's shortcuts."""
    leeway: float = setup.leeway * (vehicle.length + 3)
    if setup.shortcut and vehicle.length > FULL_ROUTE:
        setup.over_budget = True
        return leeway
    return float(leeway + setup.shortcut)


@inlined
def _to_replace(best: Insertion, first: int) -> float:
    """What an insertion with its pickup at `first` must cost less than. The earlier wins a tie."""
    return best.cost + (
        0.0 if not best.pickup else TOLERANCE if first < best.pickup else -TOLERANCE
    )


@inlined
def _try_pickup(
    setup: Record,
    stops: Array,
    vehicle: Record,
    route: Array,
    order: int,
    first: int,
    best: Insertion,
) -> tuple[Insertion, float]:
    """The better of `best` and those with the pickup at `first`, and a bound on what those cost."""
    pickup, delivery, depot = stops[2 * order], stops[2 * order + 1], vehicle.length + 1
    before, after = route[first - 1], route[first]
    start = service_start(before.end, before.to_pickup, pickup)
    ready = start + pickup.service
    charge = setup.lateness_weight * lateness(ready, pickup) + haste_charge(start, pickup)
    detour = before.to_pickup + after.from_pickup - after.drive
    rush = ready + np.ceil(after.from_pickup) + after.to_go
    push = after.pressure * max(rush - after.to_go - after.start, 0.0)
    last = room_until(stops, vehicle, route, first, pickup.load) if setup.loaded else depot
    opening = _Opening(
        first, last, ready, vehicle.direct, after.from_pickup, detour, charge, rush, push
    )
    steps, floor = best.steps + depot, np.inf
    for block in range(first, last + 1, POSITIONS):
        to_beat = _to_replace(best, first)
        costs, drives, starts, taken = _price_deliveries(
            setup, vehicle, route, delivery, opening, block, to_beat
        )
        lowest, steps = lanes.least(costs), steps + taken
        floor = min(floor, lowest)
        if lowest < to_beat:
            lane = lanes.first_at_most(costs, lowest + TOLERANCE)
            cost, drive = lanes.pick(costs, lane), lanes.pick(drives, lane)
            best = Insertion(first, block + lane, cost, drive, start, lanes.pick(starts, lane), 0)
    return Insertion(*best[:-1], steps), floor


@inlined
def cheapest_delivery(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, to_beat: float
) -> int:
    """The best position for the delivery of an order on board; 0 if none is under `to_beat`."""
    first, depot, delivery = vehicle.first_free, vehicle.length + 1, stops[2 * order + 1]
    before, best = route[first - 1], 0
    last = depot
    if setup.loaded:
        last = max(first, room_until(stops, vehicle, route, first, -delivery.load))
    ready, replaced = before.end, route[first].drive
    opening = _Opening(first, last, ready, before.to_delivery, replaced, 0.0, 0.0, 0.0, 0.0)
    for block in range(first, last + 1, POSITIONS):
        costs = _price_deliveries(setup, vehicle, route, delivery, opening, block, to_beat)[0]
        lowest = lanes.least(costs)
        if lowest < to_beat:
            best = block + lanes.first_at_most(costs, lowest + TOLERANCE)
            to_beat = lowest - TOLERANCE
    return best


@inlined
def _price_deliveries(
    setup: Record,
    vehicle: Record,
    route: Array,
    delivery: Record,
    opening: _Opening,
    block: int,
    to_beat: float,
) -> tuple[Lanes, Lanes, Lanes, int]:
    """Try the delivery at POSITIONS positions from `block` on, all at once and without a branch.

    Returns for each the order's added cost and travel time, and when the delivery starts; then
    the steps taken. Where none can cost less than `to_beat`, the costs may be lower bounds.
    """
    first, depot, position = opening.position, vehicle.length + 1, block + lanes.indices(POSITIONS)
    leg, to_go = lanes.gather_pair(route, block, "drive to_go", POSITIONS)
    onward = lanes.gather(route, block, "from_delivery", POSITIONS)
    approach = lanes.gather(route, block - 1, "to_delivery", POSITIONS)
    ready = lanes.gather(route, block - 1, "end", POSITIONS)
    ready = lanes.greater(ready, opening.rush - to_go - lanes.ceil(leg))

    ready = lanes.if_equal(position, first, opening.ready, ready)
    approach = lanes.if_equal(position, first, opening.to_delivery, approach)
    leg = lanes.if_equal(position, first, opening.replaced, leg)

    start = lanes.greater(ready + lanes.ceil(approach), delivery.open)
    rush = start + delivery.service + lanes.ceil(onward) + to_go
    drive = opening.detour + approach + onward - leg
    if depot - first > 2 * POSITIONS:
        late = lanes.greater(start + (delivery.service - delivery.due), 0.0)
        felt = lanes.greater(lanes.gather(route, block, "start", POSITIONS) + to_go, opening.rush)
        bounds = lanes.gather(route, block, "pressure", POSITIONS) * lanes.greater(rush - felt, 0.0)
        bounds = (
            bounds + drive + setup.lateness_weight * late + delivery.haste * (start - delivery.open)
        )
        bounds = bounds + (opening.charge + opening.push - _leeway(setup, vehicle))
        bounds = lanes.if_less(position, opening.last + 1, bounds, np.inf)
        if lanes.least(bounds) >= to_beat:
            return bounds, drive, start, 0
    costs = _full_costs(
        setup,
        route,
        first,
        depot,
        delivery,
        position,
        start,
        drive + opening.charge,
        opening.rush,
        rush,
    )
    return lanes.if_less(position, opening.last + 1, costs, np.inf), drive, start, depot - first


@inlined
def _full_costs(
    setup: Record,
    route: Array,
    first: int,
    depot: int,
    delivery: Record,
    position: Lanes,
    start: Lanes,
    costs: Lanes,
    rush_before: float,
    rush: Lanes,
) -> Lanes:
    """Add the lateness and haste of a delivery at each `position`, and of visits from `first`."""
    late = lanes.greater(start + (delivery.service - delivery.due), 0.0)
    for later in range(first, depot + 1):
        felt = lanes.if_less(position, later + 1, rush, rush_before)
        late = late + lanes.greater(felt - route[later].tolerated, 0.0)
    costs = costs + setup.lateness_weight * late
    if setup.hasty:
        costs = costs + delivery.haste * (start - delivery.open)
        for later in range(first, depot):
            felt, visit = lanes.if_less(position, later + 1, rush, rush_before), route[later]
            costs = costs + visit.haste * lanes.greater(felt - (visit.start + visit.to_go), 0.0)
    return costs


@inlined
def rushes(stops: Array, route: Array, order: int, best: Insertion) -> tuple[float, float]:
    """The rush after the pickup of an insertion into a measured route, and after its delivery."""
    picked = best.pickup_start + stops[2 * order].service
    delivered = best.delivery_start + stops[2 * order + 1].service
    first, second = route[best.pickup], route[best.delivery]
    return (
        picked + np.ceil(first.from_pickup) + first.to_go,
        delivered + np.ceil(second.from_delivery) + second.to_go,
    )


@step
def insert_below(
    setup: Record, stops: Array, vehicle: Record, route: Array, stop: int, to_beat: float
) -> bool:
    """Insert a stop, a pickup with its delivery, where it costs least, if that is < `to_beat`."""
    order, is_pickup = stop // 2, stop % 2 == 0
    if is_pickup:
        prepare_route(setup, stops, vehicle, route, order, False)
        pickup_at, delivery_at = cheapest(setup, stops, vehicle, route, order, to_beat)[:2]
    elif setup.walks:
        pickup_at, delivery_at = cheapest_walk(setup, stops, vehicle, route, stop, to_beat)[:2]
    else:
        measure(setup, stops, vehicle, route, order)
        pickup_at, delivery_at = 0, cheapest_delivery(setup, stops, vehicle, route, order, to_beat)
    if delivery_at == 0:
        return False
    insert_at(setup, stops, vehicle, route, order, pickup_at, delivery_at)
    return True
