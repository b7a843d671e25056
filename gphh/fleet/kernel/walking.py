"""Cheapest insertion under any objective and rules, by walking along each candidate route.

`insertion` prices a candidate without a schedule, but only while costs grow evenly with a delay and
every route is allowed. Here the order's two stops lie in spare visits behind the depot, and a walk
takes them in at their positions.
"""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel.budgets import FULL_ROUTE
from gphh.fleet.kernel.charges import (
    drive_weight,
    is_after_shift,
    lateness_charge,
    over_time_charge,
    time_charge,
)
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.loads import room_until
from gphh.fleet.kernel.measuring import measure
from gphh.fleet.kernel.roads import travel
from gphh.fleet.kernel.routes import TOLERANCE, Insertion, put_stop
from gphh.fleet.kernel.visits import first_to_plan, is_joined, is_pickup, is_same_place, joins

_TRIED = 8  # Positions at each end of a route that is longer than `FULL_ROUTE`.


class _Walk(NamedTuple):
    """What a candidate adds. If the walk gave up, its cost is a lower bound."""

    cost: float
    lateness: float
    over_time: float
    pickup_start: float
    delivery_start: float


@step
def cheapest_walk(
    setup: Record, stops: Array, vehicle: Record, route: Array, stop: int, to_beat: float
) -> Insertion:
    """As `insertion.cheapest`, for a pickup with its delivery, or for a delivery alone.

    The cost is infinite if the rules allow no insertion.
    """
    order, depot = stop // 2, vehicle.length + 1
    _lay_out(setup, stops, vehicle, route, order)
    if stop % 2 == 0 and setup.only_delays:
        last = route[vehicle.first_free - 1]
        ready = last.end if first_to_plan(vehicle, route) == vehicle.first_free else last.start
        arrival = ready + travel(setup, vehicle, last, route[depot + 1])
        least = _own_charges(setup, vehicle, route, arrival)
        if least - setup.leeway >= to_beat:
            return Insertion(0, 0, least - setup.leeway, 0.0, 0.0, 0.0, 0)
    measure(setup, stops, vehicle, route, order)
    setup.work += 2 * depot
    setup.over_budget |= vehicle.length > FULL_ROUTE
    best = Insertion(0, 0, to_beat, 0.0, 0.0, 0.0, 0)
    if stop % 2:
        return _try_deliveries(setup, stops, vehicle, route, 0, 0.0, best)[0]
    floor = np.inf
    for first in range(vehicle.first_free, depot + 1):
        if _is_open(vehicle, route, first) and _may_load(setup, vehicle, route, first):
            before = route[first - 1]
            may_join = setup.loads_once and is_pickup(vehicle, route, first - 1)
            arrival = (before.start if may_join else before.end) + before.to_pickup
            own = _own_charges(setup, vehicle, route, arrival)
            best, least = _try_deliveries(setup, stops, vehicle, route, first, own, best)
            floor = min(floor, least)
    return best if best.pickup else Insertion(0, 0, max(floor, to_beat), 0.0, 0.0, 0.0, 0)


@step
def least_charges(setup: Record, stops: Array, vehicle: Record, route: Array, order: int) -> float:
    """For an order's own stops, if a vehicle like this one stood at its pickup."""
    _lay_out(setup, stops, vehicle, route, order)
    return _own_charges(setup, vehicle, route, route[0].start)


@inlined
def _lay_out(setup: Record, stops: Array, vehicle: Record, route: Array, order: int) -> None:
    pickup, delivery = route[vehicle.length + 2], route[vehicle.length + 3]
    put_stop(pickup, stops, 2 * order)
    put_stop(delivery, stops, 2 * order + 1)
    pickup.to_delivery = vehicle.direct = travel(setup, vehicle, pickup, delivery)
    setup.work += 2


@inlined
def _own_charges(setup: Record, vehicle: Record, route: Array, arrival: float) -> float:
    """The least for the order's own stops, if the vehicle is not at the pickup before then."""
    pickup, delivery = route[vehicle.length + 2], route[vehicle.length + 3]
    start = max(arrival, pickup.open)
    end = start + pickup.service
    if is_after_shift(setup, vehicle, pickup, start, end):
        return np.inf
    charges = lateness_charge(setup, pickup, start, end) + time_charge(setup, pickup, start, end)
    start = max(end + vehicle.direct, delivery.open)
    end = start + delivery.service
    charges += lateness_charge(setup, delivery, start, end)
    return charges + time_charge(setup, delivery, start, end)


@inlined
def _is_open(vehicle: Record, route: Array, position: int) -> bool:
    """Whether a stop may come before this one. None comes into the middle of a visit."""
    is_inner = vehicle.first_free + _TRIED <= position <= vehicle.length + 1 - _TRIED
    return not (is_joined(route, position) or (vehicle.length > FULL_ROUTE and is_inner))


@inlined
def _may_load(setup: Record, vehicle: Record, route: Array, position: int) -> bool:
    """With bundles, a pickup ends a visit to its own place, or comes while the vehicle is empty."""
    if not setup.bundles:
        return True
    if not is_pickup(vehicle, route, position - 1):
        return position > vehicle.length or is_pickup(vehicle, route, position)
    is_there = is_same_place(route[position - 1], route[vehicle.length + 2])
    is_last = not is_pickup(vehicle, route, position)
    return is_there and is_last and position > first_to_plan(vehicle, route)


@inlined
def _try_deliveries(
    setup: Record,
    stops: Array,
    vehicle: Record,
    route: Array,
    first: int,
    own: float,
    best: Insertion,
) -> tuple[Insertion, float]:
    """The better of `best` and those with the pickup at `first`, and a bound on what those cost."""
    depot, earliest = vehicle.length + 1, first or vehicle.first_free
    last, weight, floor = depot, drive_weight(setup, vehicle), np.inf
    if setup.loaded:
        last = room_until(stops, vehicle, route, earliest, stops[route[depot + 1].stop].load)
        last = last if first else max(last, earliest)
    fee = vehicle.fee if vehicle.length == 0 else 0.0
    detour = 0.0
    if first:
        detour = route[first - 1].to_pickup + route[first].from_pickup - route[first].drive
    leeway = setup.leeway * (depot + 2) if setup.only_delays else np.inf
    for second in range(earliest, last + 1):
        after = route[second]
        drive = detour + route[second - 1].to_delivery + after.from_delivery - after.drive
        if second == first:
            drive = detour - after.from_pickup + vehicle.direct + after.from_delivery
        limit = best.cost - (TOLERANCE if best.delivery else 0.0)
        least = weight * drive + fee + own - leeway
        if _is_open(vehicle, route, second):
            if not least >= limit:
                walk = _walk(
                    setup, vehicle, route, first, second, weight * drive + fee, limit + leeway
                )
                least = walk.cost - (leeway if setup.only_delays else 0.0)
                if walk.cost < limit:
                    vehicle.added_lateness, vehicle.added_over_time = walk.lateness, walk.over_time
                    starts = walk.pickup_start, walk.delivery_start
                    best = Insertion(first, second, walk.cost, drive, starts[0], starts[1], 0)
            floor = min(floor, least)
        if setup.bundles and is_pickup(vehicle, route, second) and not is_joined(route, second):
            break
    return best, floor


@inlined
def _visit_at(rank: int, first: int, second: int, spare: int) -> int:
    """Where the candidate's `rank`th visit lies in the route. `first` is 0 without a pickup."""
    if first and rank >= first:
        if rank == first:
            return spare
        rank -= 1
    return rank if rank < second else spare + 1 if rank == second else rank - 1


@inlined
def _drive(route: Array, origin: int, goal: int, spare: int) -> float:
    if goal >= spare:
        return float(route[origin].to_pickup if goal == spare else route[origin].to_delivery)
    if origin >= spare:
        return float(route[goal].from_pickup if origin == spare else route[goal].from_delivery)
    return float(route[goal].drive)


@step
def _walk(
    setup: Record, vehicle: Record, route: Array, first: int, second: int, cost: float, most: float
) -> _Walk:
    """Add to `cost` what the candidate changes at each visit. It gives up at `most`."""
    spare, added = vehicle.length + 2, 2 if first else 1
    rank, depot = first or second, vehicle.length + 1 + added
    while (
        setup.loads_once
        and rank > first_to_plan(vehicle, route)
        and is_pickup(vehicle, route, rank - 1)
    ):
        rank -= 1
    origin, clock = rank - 1, route[rank - 1].end
    late = pickup_start = delivery_start = 0.0
    while rank < depot and cost < most:
        at, after = _visit_at(rank, first, second, spare), rank + 1
        start = max(clock + np.ceil(_drive(route, origin, at, spare)), route[at].open)
        service = route[at].service
        while setup.loads_once and after < depot:
            other = route[_visit_at(after, first, second, spare)]
            if not joins(setup, route[at], other, start + service):
                break
            start, service, after = max(start, other.open), max(service, other.service), after + 1
        clock = start + service
        for member in range(rank, after):
            origin = _visit_at(member, first, second, spare)
            visit = route[origin]
            more_late = lateness_charge(setup, visit, start, clock)
            cost += time_charge(setup, visit, start, clock)
            if origin < spare:
                more_late -= lateness_charge(setup, visit, visit.start, visit.end)
                cost -= time_charge(setup, visit, visit.start, visit.end)
            cost, late = cost + more_late, late + more_late
            pickup_start = start if origin == spare else pickup_start
            delivery_start = start if origin == spare + 1 else delivery_start
            if is_after_shift(setup, vehicle, visit, start, clock):
                cost = np.inf
        rank = after
        setup.work += 1
        if rank > second + added and clock == route[origin].end:  # The rest is as it was.
            return _Walk(cost, late, 0.0, pickup_start, delivery_start)
    if rank < depot:
        return _Walk(cost, late, 0.0, pickup_start, delivery_start)
    home = route[spare - 1]
    over = over_time_charge(setup, home, clock + np.ceil(_drive(route, origin, spare - 1, spare)))
    over -= over_time_charge(setup, home, home.end)
    return _Walk(cost + over, late, over, pickup_start, delivery_start)
