"""Cheapest insertion of an order into a route.

A detour is never shorter than the leg that it replaces, so inserting a stop only delays what
follows. That makes every partial sum below a lower bound, and lets the search stop early.
"""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel.jit import inlined, step
from gphh.fleet.kernel.routes import distance, insert_stop, lateness, schedule, service_start
from gphh.fleet.kernel.world import Array, Record

# Costs closer than this (ms) are a tie, which rounding errors must not decide.
TOLERANCE = 1e-6


class Insertion(NamedTuple):
    pickup: int  # The positions, in the present route, of the visits that the two stops precede.
    delivery: int
    drive: float  # What it adds to the travel time,
    late: float  # and to tardiness and over time together.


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
    best = Insertion(0, 0, 0.0, 0.0)
    for first in range(vehicle.first_free, depot + 1):
        before = route[first - 1]
        clock = service_start(before.end, before.to_pickup, pickup) + pickup.service
        late = lateness(clock, pickup)
        if weight * late >= to_beat:
            break  # From a later position the pickup is later still.
        detour = before.to_pickup + route[first].to_pickup - route[first].drive
        to_delivery, to_next = direct, route[first].to_pickup
        for second in range(first, depot + 1):
            visit = route[second]
            delivered = service_start(clock, to_delivery, delivery) + delivery.service
            late_so_far = late + lateness(delivered, delivery)
            if detour + weight * late_so_far >= to_beat:
                break  # And so is the delivery.
            drive = detour + to_delivery + visit.to_delivery - to_next
            allowed = (to_beat - drive) / weight - late_so_far
            knock_on = knock_on_lateness(route, second, depot, delivered, allowed)
            if knock_on < allowed:
                best = Insertion(first, second, drive, late_so_far + knock_on)
                to_beat = drive + weight * best.late - TOLERANCE
            clock = service_start(clock, to_next, visit) + visit.service
            late += lateness(clock, visit) - lateness(visit.end, visit)
            to_delivery, to_next = visit.to_delivery, route[second + 1].drive
    return best


@inlined
def knock_on_lateness(route: Array, position: int, depot: int, ready: float, limit: float) -> float:
    """The lateness added from `position` on by coming from the delivery at `ready`.

    It stops counting at `limit`, or where a wait absorbs the delay.
    """
    late, drive = 0.0, route[position].to_delivery
    while late < limit and position <= depot:
        visit = route[position]
        ready = service_start(ready, drive, visit) + visit.service
        if ready == visit.end:
            break
        late += lateness(ready, visit) - lateness(visit.end, visit)
        position += 1
        drive = route[position].drive
    return late


@step
def insert_order(setup: Record, stops: Array, vehicle: Record, route: Array, order: int) -> None:
    """Insert an order where it costs least."""
    measure(setup, stops, vehicle, route, order)
    best = cheapest(setup, stops, vehicle, route, order, np.inf)
    insert_stop(stops, vehicle, route, 2 * order + 1, best.delivery)
    insert_stop(stops, vehicle, route, 2 * order, best.pickup)
    schedule(setup, vehicle, route)
