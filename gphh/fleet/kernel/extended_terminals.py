"""The terminals beyond the paper's. All are finite, and times are minutes."""

import numpy as np

from gphh.fleet.kernel.insertion import rushes
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.movement import advance
from gphh.fleet.kernel.neighbours import neighbours
from gphh.fleet.kernel.outlook import time_of_day
from gphh.fleet.kernel.routes import Insertion, haste_charge
from gphh.fleet.kernel.world import MINUTE, World
from gphh.fleet.terminals import Terminal, mask

OF_ROUTE = mask(
    Terminal.IDLETIME,
    Terminal.TIMEUNTILFREE,
    Terminal.PICKUPDISTANCE,
    Terminal.DELIVERYDISTANCE,
    Terminal.PICKUPDUE,
)
OF_NEW_ROUTE = mask(
    Terminal.PICKUPDELAY, Terminal.INSERTIONDELAY, Terminal.FREEAFTER, Terminal.HOMEDRIVE
)
OF_SURVEY = mask(Terminal.ARRIVALRATE, Terminal.MEANLENGTH)
_NEIGHBOURS, _DAYTIME = mask(Terminal.NEIGHBOURS), mask(Terminal.DAYTIME)

_LATELY = 30 * MINUTE


@step
def describe_route(stops: Array, vehicle: Record, route: Array, order: int, out: Array) -> None:
    """The terminals that need only the measured route."""
    now, depot = route[0].start, vehicle.length + 1
    idle, free_at = max(vehicle.day - route[depot].start, 0.0), route[depot - 1].end
    nearest = route[depot].to_delivery
    for position in range(depot - 1, vehicle.first_free - 1, -1):
        before, visit = route[position - 1], route[position]
        wait = visit.start - before.end - np.ceil(visit.drive)
        idle += 0.0 if visit.start < before.end else wait  # Not if the two share a visit.
        free_at = before.end if wait > 0 else free_at
        nearest = min(nearest, visit.to_delivery)
    out[Terminal.IDLETIME.value] = idle / MINUTE
    out[Terminal.TIMEUNTILFREE.value] = (free_at - now) / MINUTE
    out[Terminal.PICKUPDISTANCE.value] = route[0].to_pickup / MINUTE
    out[Terminal.DELIVERYDISTANCE.value] = nearest / MINUTE
    out[Terminal.PICKUPDUE.value] = (stops[2 * order].close - now) / MINUTE


@step
def describe_new_route(
    stops: Array, vehicle: Record, route: Array, order: int, best: Insertion, out: Array
) -> float:
    """The terminals of the route after an insertion. Returns what that adds for haste."""
    pickup, delivery, now = stops[2 * order], stops[2 * order + 1], route[0].start
    pickup_rush, delivery_rush = rushes(stops, route, order, best)
    haste = haste_charge(best.pickup_start, pickup) + haste_charge(best.delivery_start, delivery)
    delay, free_at = 0.0, np.inf
    ready = best.pickup_start + pickup.service
    for position in range(best.pickup, vehicle.length + 2):
        visit = route[position]
        if position == best.delivery:
            free_at = min(free_at, ready) if best.delivery_start == delivery.open else free_at
            ready = best.delivery_start + delivery.service
        rush = pickup_rush if position < best.delivery else delivery_rush
        start = max(visit.start, rush - visit.to_go)
        haste += haste_charge(start, visit) - haste_charge(visit.start, visit)
        is_depot = position > vehicle.length
        delay += 0.0 if is_depot else start - visit.start
        free_at = min(free_at, ready) if is_depot or start == visit.open else free_at
        ready = start + visit.service
    out[Terminal.PICKUPDELAY.value] = (best.pickup_start - now) / MINUTE
    out[Terminal.INSERTIONDELAY.value] = delay / MINUTE
    out[Terminal.FREEAFTER.value] = (free_at - now) / MINUTE
    depot = route[vehicle.length + 1]
    is_last = best.delivery > vehicle.length
    out[Terminal.HOMEDRIVE.value] = is_last * (depot.from_delivery - depot.drive) / MINUTE
    return haste


@inlined
def describe_fleet(world: World, index: int, needs: int, out: Array) -> None:
    """The terminals that a vehicle knows from hearing the others and the announcements."""
    if needs & OF_SURVEY:
        _survey(world)
        out[Terminal.ARRIVALRATE.value] = world.progress.arrival_rate
        out[Terminal.MEANLENGTH.value] = world.progress.mean_length
    if needs & _NEIGHBOURS:
        out[Terminal.NEIGHBOURS.value] = neighbours(world, world.vehicles[index].original)
    if needs & _DAYTIME:
        out[Terminal.DAYTIME.value] = time_of_day(world.setup, world.progress.now)


@step
def _survey(world: World) -> None:
    """Bring the fleet's figures up to date, if time has passed or an order has come or moved."""
    progress, fleet = world.progress, world.setup.vehicles
    changes = progress.announced + progress.awards
    if progress.surveyed_at == progress.now and progress.surveyed_changes == changes:
        return
    progress.surveyed_at, progress.surveyed_changes = progress.now, changes
    stops = 0
    for index in range(fleet):
        advance(world, index)
        stops += world.vehicles[index].length
    while (
        progress.oldest_recent < progress.announced
        and world.orders[progress.oldest_recent].auction_at <= progress.now - _LATELY
    ):
        progress.oldest_recent += 1
    progress.mean_length = stops / fleet
    progress.arrival_rate = (
        (progress.announced - progress.oldest_recent) * (60 * MINUTE / _LATELY) / fleet
    )
