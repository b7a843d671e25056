"""The paper's terminals. Only those that a program reads are worked out."""

import numpy as np

from gphh.fleet.kernel.extended_terminals import (
    OF_NEW_ROUTE,
    OF_ROUTE,
    describe_new_route,
    describe_route,
)
from gphh.fleet.kernel.insertion import cheapest, prepare_route, rushes
from gphh.fleet.kernel.insertion_bounds import POSITIONS
from gphh.fleet.kernel.jit import Array, Record, inlined
from gphh.fleet.kernel.measuring import measure
from gphh.fleet.kernel.roads import distances
from gphh.fleet.kernel.routes import Insertion
from gphh.fleet.kernel.world import MINUTE
from gphh.fleet.terminals import Terminal, mask
from gphh.trees import lanes
from gphh.trees.lanes import Lanes

_ADO, _MIDO = mask(Terminal.ADO), mask(Terminal.MIDO)
_DISTANCES = _ADO | _MIDO | mask(Terminal.MADO)
_FLEXIBILITY = mask(Terminal.INSERTIONFLEXIBILITY, Terminal.FLEXIBILITYGAIN)
_TARDINESS = mask(Terminal.INSERTIONTARDINESS)
_LATENESS = _TARDINESS | mask(Terminal.INSERTIONOVERTIME)
_COST = mask(Terminal.INSERTIONCOST, Terminal.INSERTIONTRAVELTIME)
OF_INSERTION = _COST | _LATENESS | _FLEXIBILITY | OF_NEW_ROUTE
_SLACK = mask(Terminal.SLACK)
OF_STOPS = _SLACK | _DISTANCES | OF_ROUTE  # They need no insertion, but the route's stops.

# The original mistakes units in `slack`, and so takes a vehicle to drive 3,000 km a millisecond.
_SLACK_SPEED = 3000.0


@inlined
def describe(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, needs: int, out: Array
) -> None:
    """Write those terminals of an advanced vehicle and an order that need no insertion."""
    now = route[0].start
    out[Terminal.PICKUPURGENCY.value] = stops[2 * order].close - now
    out[Terminal.DELIVERYURGENCY.value] = stops[2 * order + 1].close - now
    out[Terminal.TIMELEFT.value] = (vehicle.day - now) / MINUTE
    out[Terminal.ROUTELENGTH.value] = vehicle.length
    if needs & _SLACK:
        out[Terminal.SLACK.value] = _slack(vehicle, route) / MINUTE
    if needs & (_DISTANCES | OF_ROUTE):
        measure(setup, stops, vehicle, route, order)
    if needs & _DISTANCES:
        _distances(vehicle, route, needs, out)
    if needs & OF_ROUTE:
        describe_route(stops, vehicle, route, order, out)


@inlined
def prepare_insertion(
    setup: Record, stops: Array, vehicle: Record, route: Array, order: int, needs: int
) -> None:
    """Between `describe` and `describe_insertion`."""
    prepare_route(setup, stops, vehicle, route, order, needs & (_DISTANCES | OF_ROUTE) != 0)


@inlined
def describe_insertion(
    setup: Record,
    stops: Array,
    vehicle: Record,
    route: Array,
    order: int,
    needs: int,
    out: Array,
    to_beat: float,
) -> Insertion:
    """Write the other terminals, if the insertion costs less than `to_beat`."""
    best = cheapest(setup, stops, vehicle, route, order, to_beat)
    vehicle.pickup_at, vehicle.delivery_at = best.pickup, best.delivery
    if not best.pickup:
        return best
    out[Terminal.INSERTIONCOST.value] = best.cost / MINUTE
    out[Terminal.INSERTIONTRAVELTIME.value] = best.drive / MINUTE
    haste = 0.0
    if needs & OF_NEW_ROUTE or (setup.hasty and needs & _TARDINESS):
        haste = describe_new_route(stops, vehicle, route, order, best, out)
    if needs & _LATENESS:
        weight, rush = setup.lateness_weight, rushes(stops, route, order, best)[1]
        past_shift = max(rush - route[vehicle.length + 1].tolerated, 0.0)
        late = np.rint((best.cost - best.drive - haste) / weight)  # Whole ms, but for rounding.
        over_time, tardiness = weight * past_shift, weight * (late - past_shift)
        if setup.walks:
            over_time, tardiness = vehicle.added_over_time, vehicle.added_lateness
        out[Terminal.INSERTIONOVERTIME.value] = over_time / MINUTE
        out[Terminal.INSERTIONTARDINESS.value] = tardiness / MINUTE
    if needs & _FLEXIBILITY:
        gain = _flexibility_gain(stops, vehicle, route, order, best)
        out[Terminal.INSERTIONFLEXIBILITY.value] = gain
        out[Terminal.FLEXIBILITYGAIN.value] = gain / MINUTE
    return best


@inlined
def _of_stops(vehicle: Record, block: int, values: Lanes, otherwise: float) -> Lanes:
    """A block's values, with another in the lanes past the last stop."""
    return lanes.if_less(block + lanes.indices(POSITIONS), vehicle.length + 1, values, otherwise)


@inlined
def _slack(vehicle: Record, route: Array) -> float:
    here = route[0]
    free_at: float = route[vehicle.first_free - 1].end
    service = kilometres = 0.0
    for block in range(1, vehicle.length + 1, POSITIONS):
        x, y = lanes.gather_pair(route, block, "x y", POSITIONS)
        services = lanes.gather(route, block, "service", POSITIONS)
        service += lanes.total(_of_stops(vehicle, block, services, 0.0))
        kilometres = lanes.added_in_order(
            kilometres, _of_stops(vehicle, block, distances(x, y, here), 0.0)
        )
    slack: float = vehicle.day - free_at - service - kilometres / _SLACK_SPEED
    return slack


@inlined
def _distances(vehicle: Record, route: Array, needs: int, out: Array) -> None:
    total, least, greatest = 0.0, np.inf, -np.inf
    for block in range(1, vehicle.length + 1, POSITIONS):
        a, b = lanes.gather_pair(route, block, "to_pickup to_delivery", POSITIONS)
        if needs & _ADO:
            total = lanes.added_in_order(total, _of_stops(vehicle, block, a + b, 0.0))
        if needs & _MIDO:
            least = min(least, lanes.least(_of_stops(vehicle, block, lanes.lesser(a, b), np.inf)))
        greatest = max(
            greatest, -lanes.least(_of_stops(vehicle, block, -lanes.greater(a, b), np.inf))
        )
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
    stops: Array, vehicle: Record, route: Array, order: int, best: Insertion
) -> float:
    """Flexibility with the order less that without it, in one walk back from the depot."""
    pickup, delivery = stops[2 * order], stops[2 * order + 1]
    depot, now = route[vehicle.length + 1], route[0].start
    pickup_rush, rush = rushes(stops, route, order, best)
    home = max(depot.start, rush)
    old_latest, new_latest = max(depot.close, depot.start), max(depot.close, home)
    gain: float = (new_latest - home) - (old_latest - depot.start)
    for position in range(vehicle.length, -1, -1):
        visit, after = route[position], route[position + 1]
        drive, close = after.drive, after.close
        if position + 1 == best.delivery:
            new_latest = _latest(
                best.delivery_start, delivery, after.from_delivery, close, new_latest
            )
            gain += new_latest - best.delivery_start
            drive, close, rush = visit.to_delivery, delivery.close, pickup_rush
        if position + 1 == best.pickup:
            drive = vehicle.direct if best.pickup == best.delivery else after.from_pickup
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
