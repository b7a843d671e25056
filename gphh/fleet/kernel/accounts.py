"""Book the measures of a day, from which any objective's cost follows."""

import numpy as np

from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.world import NOBODY, World


@inlined
def open_accounts(world: World) -> None:
    progress = world.progress
    progress.travel_time = progress.tardiness = progress.service_time = 0.0
    progress.delivered = progress.served_stops = progress.late_stops = progress.reassignments = 0
    for order in world.orders:
        order.owner, order.dormant, order.declined = NOBODY, False, False
    for stop in world.stops[1 : 2 * len(world.orders) : 2]:
        stop.ended = np.inf


@inlined
def book_service(world: World, vehicle: Record, visit: Record) -> None:
    """It has no branches, since a processor cannot guess which kind of stop comes next."""
    progress, stop, lasted = world.progress, world.stops[visit.stop], visit.end - visit.start
    handover = visit.start + world.setup.handover * lasted
    late = max(handover - visit.close, 0.0)
    progress.tardiness += late
    progress.served_stops += 1
    progress.late_stops += late > 0
    progress.service_time += lasted * (not vehicle.is_loading)
    vehicle.is_used, vehicle.fee = True, 0.0
    progress.delivered += visit.stop & 1
    stop.began, stop.ended = visit.start, visit.end


@inlined
def change_owner(world: World, order: int, owner: int) -> None:
    state = world.orders[order]
    world.progress.reassignments += state.owner not in (NOBODY, owner) and owner != NOBODY
    state.owner, state.declined = owner, owner == NOBODY


@step
def close_accounts(world: World, outcome: Record) -> None:
    """After every vehicle's last leg has been booked."""
    progress = world.progress
    outcome.travel_time, outcome.tardiness = progress.travel_time, progress.tardiness
    outcome.late_stops = progress.late_stops
    outcome.delivered, outcome.reassignments = progress.delivered, progress.reassignments
    outcome.service_time, outcome.served_stops = progress.service_time, progress.served_stops
    kilometres = shift_time = to_door = on_board = 0.0
    used = unserved = 0
    for vehicle in world.vehicles[:-1]:
        kilometres += vehicle.covered / vehicle.pace
        shift_time += vehicle.day - world.stops[vehicle.base].open
        used += vehicle.is_used
    for index, order in enumerate(world.orders):
        pickup, delivery, order.to_door = world.stops[2 * index], world.stops[2 * index + 1], np.inf
        if delivery.ended < np.inf:
            handover = delivery.began + world.setup.handover * (delivery.ended - delivery.began)
            order.to_door = handover - order.announce
            to_door, on_board = to_door + order.to_door, on_board + delivery.began - pickup.ended
        unserved += order.declined
    outcome.kilometres, outcome.shift_time, outcome.vehicles_used = kilometres, shift_time, used
    outcome.order_to_door, outcome.on_board, outcome.unserved = to_door, on_board, unserved
    if world.setup.finds_percentile and progress.delivered:
        outcome.door_p90 = _nth_shortest(world.orders, (9 * progress.delivered + 9) // 10)


@step
def _nth_shortest(orders: Array, rank: int) -> float:
    """Of the times to the door, counted from 1, by quickselect. It shuffles those times."""
    low, high = 0, len(orders)
    while True:
        pivot: float = orders[(low + high) // 2].to_door
        below = _gather_below(orders, low, high, pivot)
        if rank <= below:
            high = below
            continue
        low = _gather_below(orders, below, high, np.nextafter(pivot, np.inf))
        if rank <= low:
            return pivot


@inlined
def _gather_below(orders: Array, low: int, high: int, limit: float) -> int:
    """Bring a range's times below the limit to its front, and return where they end."""
    for index in range(low, high):
        time = orders[index].to_door
        orders[index].to_door, orders[low].to_door = orders[low].to_door, time
        low += time < limit
    return low
