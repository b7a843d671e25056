"""The terminals: what a vehicle knows about an order. Only those that a program reads are found."""

import numpy as np

from gphh.fleet.kernel.insertion import Insertion, cheapest, measure
from gphh.fleet.kernel.jit import inlined, step
from gphh.fleet.kernel.routes import distance, lateness, service_start
from gphh.fleet.kernel.world import MINUTE, Array, Record
from gphh.heuristic.primitives import Terminal, mask

_DISTANCES = mask(Terminal.ADO, Terminal.MIDO, Terminal.MADO)
_FLEXIBILITY = mask(Terminal.INSERTIONFLEXIBILITY)
_NEW_SCHEDULE = _FLEXIBILITY | mask(Terminal.INSERTIONTARDINESS, Terminal.INSERTIONOVERTIME)
_INSERTION = _NEW_SCHEDULE | mask(Terminal.INSERTIONCOST, Terminal.INSERTIONTRAVELTIME)
_SLACK = mask(Terminal.SLACK)

# The original mistakes units in `slack`, and so takes a vehicle to drive 3,000 km a millisecond.
_SLACK_SPEED = 3000.0


@step
def describe(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, needs: int, out: Array
) -> None:
    """Write the terminals of an advanced vehicle and an order that is not in its route."""
    now = route[0].end
    out[Terminal.PICKUPURGENCY.value] = stops[2 * order].close - now
    out[Terminal.DELIVERYURGENCY.value] = stops[2 * order + 1].close - now
    out[Terminal.TIMELEFT.value] = (setup.day - now) / MINUTE
    out[Terminal.ROUTELENGTH.value] = vehicle.length
    if needs & _SLACK:
        out[Terminal.SLACK.value] = _slack(setup, vehicle, route) / MINUTE
    if needs & (_DISTANCES | _INSERTION):
        measure(setup, stops, vehicle, route, order)
    if needs & _DISTANCES:
        _distances(vehicle, route, out)
    if not needs & _INSERTION:
        return
    best, weight = cheapest(setup, stops, vehicle, route, order, np.inf), setup.lateness_weight
    out[Terminal.INSERTIONCOST.value] = (best.drive + weight * best.late) / MINUTE
    out[Terminal.INSERTIONTRAVELTIME.value] = best.drive / MINUTE
    if needs & _NEW_SCHEDULE:
        pickup, delivery = stops[2 * order], stops[2 * order + 1]
        new = _try_insertion(setup, vehicle, route, pickup, delivery, best)
        depot = route[vehicle.length + 1]
        over_time = lateness(depot.trial_start, depot) - lateness(depot.start, depot)
        out[Terminal.INSERTIONOVERTIME.value] = weight * over_time / MINUTE
        out[Terminal.INSERTIONTARDINESS.value] = weight * (best.late - over_time) / MINUTE
        if needs & _FLEXIBILITY:
            gain = _flexibility_gain(vehicle, route, pickup, delivery, best, new)
            out[Terminal.INSERTIONFLEXIBILITY.value] = gain


@inlined
def _slack(setup: Record, vehicle: Record, route: Array) -> float:
    here = route[0]
    free_at: float = route[vehicle.first_free - 1].end
    service = kilometres = 0.0
    for visit in route[1 : vehicle.length + 1]:
        service += visit.service
        kilometres += distance(here, visit)
    slack: float = setup.day - free_at - service - kilometres / _SLACK_SPEED
    return slack


@inlined
def _distances(vehicle: Record, route: Array, out: Array) -> None:
    total, least, greatest = 0.0, np.inf, -np.inf
    for visit in route[1 : vehicle.length + 1]:
        total += visit.to_pickup + visit.to_delivery
        least = min(least, min(visit.to_pickup, visit.to_delivery))
        greatest = max(greatest, max(visit.to_pickup, visit.to_delivery))
    out[Terminal.ADO.value] = total / (2 * vehicle.length * MINUTE)
    out[Terminal.MIDO.value] = least / MINUTE
    out[Terminal.MADO.value] = greatest / MINUTE


@inlined
def _try_insertion(
    setup: Record, vehicle: Record, route: Array, pickup: Record, delivery: Record, best: Insertion
) -> tuple[float, float, float]:
    """Set every `trial_start` from the pickup on.

    Returns the starts of the pickup and the delivery, and the drive that ends at the delivery.
    """
    before = route[best.pickup - 1]
    pickup_start = service_start(before.end, before.to_pickup, pickup)
    clock, drive = pickup_start + pickup.service, route[best.pickup].to_pickup
    to_delivery = distance(pickup, delivery) * setup.pace
    for position in range(best.pickup, best.delivery):
        visit = route[position]
        visit.trial_start = service_start(clock, drive, visit)
        clock, drive = visit.trial_start + visit.service, route[position + 1].drive
        to_delivery = visit.to_delivery
    delivery_start = service_start(clock, to_delivery, delivery)
    clock, drive = delivery_start + delivery.service, route[best.delivery].to_delivery
    for position in range(best.delivery, vehicle.length + 2):
        visit = route[position]
        visit.trial_start = service_start(clock, drive, visit)
        clock, drive = visit.trial_start + visit.service, route[position + 1].drive
    return pickup_start, delivery_start, to_delivery


@inlined
def _latest(
    start: float, stop: Record, drive: float, next_close: float, next_latest: float
) -> float:
    """The latest start of a stop. As in the original, the close of the next stop bounds it."""
    latest: float = max(start, min(next_close, next_latest - np.ceil(drive) - stop.service))
    return latest


@inlined
def _flexibility_gain(
    vehicle: Record,
    route: Array,
    pickup: Record,
    delivery: Record,
    best: Insertion,
    new: tuple[float, float, float],
) -> float:
    """Flexibility with the order less that without it, in one walk back from the depot."""
    pickup_start, delivery_start, to_delivery = new
    after = route[vehicle.length + 1]
    old_latest, new_latest = max(after.close, after.start), max(after.close, after.trial_start)
    gain: float = (new_latest - after.trial_start) - (old_latest - after.start)
    for position in range(vehicle.length, -1, -1):
        visit, after = route[position], route[position + 1]
        drive, close = after.drive, after.close
        if position + 1 == best.delivery:
            new_latest = _latest(delivery_start, delivery, after.to_delivery, close, new_latest)
            gain += new_latest - delivery_start
            drive, close = to_delivery, delivery.close
        if position + 1 == best.pickup:
            onward = to_delivery if best.pickup == best.delivery else after.to_pickup
            new_latest = _latest(pickup_start, pickup, onward, close, new_latest)
            gain += new_latest - pickup_start
            drive, close = visit.to_pickup, pickup.close
        if position == 0:
            break
        old_start = max(visit.start, route[0].end)  # Now, for a stop in service.
        new_start = visit.trial_start if position >= best.pickup else old_start
        old_latest = _latest(old_start, visit, after.drive, after.close, old_latest)
        new_latest = _latest(new_start, visit, drive, close, new_latest)
        gain += (new_latest - new_start) - (old_latest - old_start)
    return gain
