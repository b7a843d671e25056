"""Edit a route and keep its schedule true."""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel.charges import full_plan_cost
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.roads import distance, travel
from gphh.fleet.kernel.visits import schedule_visits

# Costs closer than this (ms) are a tie, which rounding errors must not decide.
TOLERANCE = 1e-6


class Insertion(NamedTuple):
    pickup: int  # The positions, in the present route, of the visits that the two stops precede.
    delivery: int
    cost: float  # What it adds to the plan's cost,
    drive: float  # and to its travel time.
    pickup_start: float
    delivery_start: float
    steps: int  # That the search has taken; -1 if it ran out of them.


@inlined
def unlikeness(setup: Record, stops: Array, order: int, other: int) -> float:
    """How far apart two pickups are in place and, counting less, in time."""
    a, b = stops[2 * order], stops[2 * other]
    unlike: float = distance(a, b) * setup.pace + abs(a.close - b.close) / 4
    return unlike


@inlined
def service_start(ready: float, drive: float, stop: Record) -> float:
    """When a vehicle that sets off at `ready` can begin to serve a stop."""
    start: float = max(ready + np.ceil(drive), stop.open)
    return start


@inlined
def lateness(end: float, stop: Record) -> float:
    late: float = max(end - stop.due, 0.0)
    return late


@inlined
def haste_charge(start: float, stop: Record) -> float:
    charge: float = stop.haste * (start - stop.open)
    return charge


@inlined
def put_stop(visit: Record, stops: Array, index: int) -> None:
    stop = stops[index]
    visit.x, visit.y, visit.open, visit.close = stop.x, stop.y, stop.open, stop.close
    visit.service, visit.due, visit.haste, visit.stop = stop.service, stop.due, stop.haste, index
    visit.place = stop.place


@step
def schedule(setup: Record, vehicle: Record, route: Array) -> None:
    """Plan the times of every visit that may still change, and the drives that an edit unset."""
    setup.work += vehicle.length + 2
    if setup.loads_once:
        schedule_visits(setup, vehicle, route)
        return
    for position in range(vehicle.first_free, vehicle.length + 2):
        before, visit = route[position - 1], route[position]
        if np.isnan(visit.drive):
            visit.drive = travel(setup, vehicle, before, visit)
        visit.start = service_start(before.end, visit.drive, visit)
        visit.end = visit.start + visit.service
    to_go, pressure, all_tolerate, rest_tolerate, rush = 0.0, 0.0, np.inf, np.inf, np.inf
    for position in range(vehicle.length + 1, 0, -1):
        visit = route[position]
        visit.to_go = to_go + visit.service
        visit.tolerated = max(visit.end, visit.due) + to_go
        waits_next, is_late = visit.end + to_go < rush, visit.end >= visit.due
        pressure = (0.0 if waits_next else pressure) + visit.haste + setup.lateness_weight * is_late
        rest_tolerate = all_tolerate if waits_next else rest_tolerate
        rest_tolerate = min(rest_tolerate, np.inf if is_late else visit.tolerated)
        visit.pressure, visit.rest_tolerate = pressure, rest_tolerate
        all_tolerate, rush = min(all_tolerate, visit.tolerated), visit.end + to_go
        to_go = visit.to_go + np.ceil(visit.drive)


@step
def lay_route(setup: Record, stops: Array, vehicle: Record, route: Array, planned: Array) -> None:
    """Replace what may change of a route by the planned stops, and schedule it."""
    vehicle.length = vehicle.first_free - 1 + len(planned)
    for number in range(len(planned) + 1):
        visit = route[vehicle.first_free + number]
        put_stop(visit, stops, planned[number] if number < len(planned) else vehicle.home)
        visit.drive = np.nan
    schedule(setup, vehicle, route)


@step
def plan_cost(setup: Record, vehicle: Record, route: Array) -> float:
    """Travel time, weighted tardiness and over time, and the charge for haste, from now on."""
    if setup.walks:
        return full_plan_cost(setup, vehicle, route)
    cost = 0.0
    for visit in route[1 : vehicle.length + 2]:
        cost += visit.drive + setup.lateness_weight * lateness(visit.end, visit)
        cost += haste_charge(visit.start, visit)
    return cost


@step
def insert_at(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, first: int, second: int
) -> None:
    """Put an order's stops before the visits at two positions; `first` is 0 if it is on board."""
    _insert_stop(stops, vehicle, route, 2 * order + 1, second)
    if first:
        _insert_stop(stops, vehicle, route, 2 * order, first)
    schedule(setup, vehicle, route)


@inlined
def _insert_stop(stops: Array, vehicle: Record, route: Array, stop: int, position: int) -> None:
    for index in range(vehicle.length + 1, position - 1, -1):
        route[index + 1] = route[index]
    put_stop(route[position], stops, stop)
    route[position].drive = route[position + 1].drive = np.nan
    vehicle.length += 1


@step
def drop_order(vehicle: Record, route: Array, order: int) -> None:
    """Take out those stops of an order that may still change. The route must then be scheduled."""
    kept = vehicle.first_free
    for position in range(vehicle.first_free, vehicle.length + 2):
        if route[position].stop // 2 != order:
            route[kept] = route[position]
            if kept != position:
                route[kept].drive = np.nan
            kept += 1
    vehicle.length = kept - 2


@step
def copy_route(vehicles: Array, routes: Array, source: int, target: int) -> None:
    old, new = vehicles[source], vehicles[target]
    new.length, new.first_free = old.length, old.first_free
    new.pace, new.capacity, new.day, new.fee = old.pace, old.capacity, old.day, old.fee
    for position in range(old.length + 2):
        routes[target, position] = routes[source, position]


@inlined
def sketch_without(vehicles: Array, routes: Array, index: int) -> int:
    """Give the draft all of a vehicle but its stops, which are fewer by one waiting order's."""
    draft = len(vehicles) - 1
    old, new = vehicles[index], vehicles[draft]
    new.length, new.first_free, new.original = old.length - 2, old.first_free, index
    new.pace, new.capacity, new.day, new.fee = old.pace, old.capacity, old.day, old.fee
    routes[draft, 0].start = routes[index, 0].start
    return draft


@step
def draft_without(setup: Record, vehicles: Array, routes: Array, index: int, order: int) -> int:
    """Make the draft a vehicle's route without an order, and return the draft's index."""
    draft = sketch_without(vehicles, routes, index)
    old, new = vehicles[index], vehicles[draft]
    kept, follows_gap = 0, False
    for position in range(old.length + 2):
        visit = routes[index, position]
        routes[draft, kept] = visit
        routes[draft, kept].drive = np.nan if follows_gap else visit.drive
        follows_gap = (visit.stop // 2 == order) & (position >= old.first_free)
        kept += not follows_gap
    new.length = kept - 2
    schedule(setup, new, routes[draft])
    return draft


@inlined
def is_waiting(vehicle: Record, route: Array, order: int, within: int) -> bool:
    """Whether an advanced vehicle has yet to begin an order's pickup, among its first stops."""
    found = False
    for position in range(vehicle.first_free, within + 1):
        found |= route[position].stop == 2 * order
    return found
