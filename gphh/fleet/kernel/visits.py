"""Pickups that share one visit, and so one loading.

All of them start when the last has opened, and end after the longest of their services. Under the
rule `bundles`, every pickup joins the one before it at the same place. Otherwise it does so if it
opens before that visit would be over.
"""

import numpy as np

from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.roads import travel


@inlined
def is_pickup(vehicle: Record, route: Array, position: int) -> bool:
    return bool(0 < position <= vehicle.length and route[position].stop % 2 == 0)


@inlined
def is_same_place(a: Record, b: Record) -> bool:
    return bool(a.x == b.x and a.y == b.y)


@inlined
def joins(setup: Record, first: Record, other: Record, end: float) -> bool:
    """Whether a stop that follows a visit, which would be over at `end`, is part of it."""
    are_pickups = first.stop % 2 == 0 and other.stop % 2 == 0
    return bool(
        are_pickups and is_same_place(first, other) and (setup.bundles or other.open <= end)
    )


@inlined
def is_joined(route: Array, position: int) -> bool:
    """Whether a scheduled stop shares the visit of the one before."""
    return bool(position > 1 and route[position].start < route[position - 1].end)


@inlined
def has_begun(route: Array, position: int) -> bool:
    return bool(route[position].start < route[0].start)


@inlined
def first_to_plan(vehicle: Record, route: Array) -> int:
    """A stop that the vehicle is bound for still waits for those who join it."""
    first: int = vehicle.first_free
    return 1 if first == 2 and not has_begun(route, 1) else first


@step
def schedule_visits(setup: Record, vehicle: Record, route: Array) -> None:
    """What `schedule` does, but for the bounds that only `insertion` needs."""
    depot, position = vehicle.length + 1, first_to_plan(vehicle, route)
    for each in range(vehicle.first_free, depot + 1):
        if np.isnan(route[each].drive):
            route[each].drive = travel(setup, vehicle, route[each - 1], route[each])
    while position <= depot:
        first, after = route[position], position + 1
        start = max(route[position - 1].end + np.ceil(first.drive), first.open)
        service = first.service
        while after < depot and joins(setup, first, route[after], start + service):
            start, service = max(start, route[after].open), max(service, route[after].service)
            after += 1
        for visit in route[position:after]:
            visit.start, visit.end = start, start + service
        position = after
    to_go = 0.0
    for position in range(depot, 0, -1):
        visit = route[position]
        visit.to_go = to_go + (visit.end - visit.start)
        visit.tolerated = max(visit.end, visit.due) + to_go
        if not is_joined(route, position):
            to_go = visit.to_go + np.ceil(visit.drive)


@step
def mixes_bundles(vehicle: Record, route: Array) -> bool:
    """Whether a visit that may still change loads while an earlier one's order is on board."""
    on_board = 0
    for position in range(vehicle.length, vehicle.first_free - 1, -1):
        on_board += 1 if route[position].stop % 2 else -1
        if on_board and is_pickup(vehicle, route, position):
            before = position - 1
            may_join = is_pickup(vehicle, route, before) and before >= first_to_plan(vehicle, route)
            if not (may_join and is_same_place(route[before], route[position])):
                return True
    return False
