"""The terminals: what a vehicle knows about an order. Only those that a program reads are found."""

import numpy as np

from gphh.fleet.kernel.insertion import Insertion, cheapest, measure
from gphh.fleet.kernel.jit import inlined, step
from gphh.fleet.kernel.routes import distance
from gphh.fleet.kernel.world import MINUTE, Array, Record
from gphh.heuristic.primitives import Terminal, mask

_DISTANCES = mask(Terminal.ADO, Terminal.MIDO, Terminal.MADO)
_FLEXIBILITY = mask(Terminal.INSERTIONFLEXIBILITY)
_INSERTION = mask(*(terminal for terminal in Terminal if terminal.name.startswith("INSERTION")))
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
    out[Terminal.INSERTIONCOST.value] = best.cost / MINUTE
    out[Terminal.INSERTIONTRAVELTIME.value] = best.drive / MINUTE
    after = route[best.delivery]
    delivered = best.delivery_start + stops[2 * order + 1].service
    rush = delivered + np.ceil(after.to_delivery) + after.to_go
    over_time = max(rush - route[vehicle.length + 1].tolerated, 0.0)
    out[Terminal.INSERTIONOVERTIME.value] = weight * over_time / MINUTE
    late = np.rint((best.cost - best.drive) / weight)  # Whole milliseconds, but for rounding.
    out[Terminal.INSERTIONTARDINESS.value] = weight * (late - over_time) / MINUTE
    if needs & _FLEXIBILITY:
        gain = _flexibility_gain(setup, stops, vehicle, route, order, best, rush)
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
def _latest(
    start: float, stop: Record, drive: float, next_close: float, next_latest: float
) -> float:
    """The latest start of a stop. As in the original, the close of the next stop bounds it."""
    latest: float = max(start, min(next_close, next_latest - np.ceil(drive) - stop.service))
    return latest


@inlined
def _flexibility_gain(
    setup: Record,
    stops: Array,
    vehicle: Record,
    route: Array,
    order: int,
    best: Insertion,
    rush: float,
) -> float:
    """Flexibility with the order less that without it, in one walk back from the depot."""
    pickup, delivery = stops[2 * order], stops[2 * order + 1]
    direct = distance(pickup, delivery) * setup.pace
    depot, now = route[vehicle.length + 1], route[0].end
    home = max(depot.start, rush)
    old_latest, new_latest = max(depot.close, depot.start), max(depot.close, home)
    gain: float = (new_latest - home) - (old_latest - depot.start)
    for position in range(vehicle.length, -1, -1):
        visit, after = route[position], route[position + 1]
        drive, close = after.drive, after.close
        if position + 1 == best.delivery:
            new_latest = _latest(
                best.delivery_start, delivery, after.to_delivery, close, new_latest
            )
            gain += new_latest - best.delivery_start
            drive, close = visit.to_delivery, delivery.close
            onward = route[best.pickup]
            rush = best.pickup_start + pickup.service + np.ceil(onward.to_pickup) + onward.to_go
        if position + 1 == best.pickup:
            drive = direct if best.pickup == best.delivery else after.to_pickup
            new_latest = _latest(best.pickup_start, pickup, drive, close, new_latest)
            gain += new_latest - best.pickup_start
            drive, close, rush = visit.to_pickup, pickup.close, 0.0
        if position == 0:
            break
        old_start = max(visit.start, now)  # Now, for a stop in service.
        new_start = max(old_start, rush - visit.to_go)
        old_latest = _latest(old_start, visit, after.drive, after.close, old_latest)
        new_latest = _latest(new_start, visit, drive, close, new_latest)
        gain += (new_latest - new_start) - (old_latest - old_start)
    return gain
