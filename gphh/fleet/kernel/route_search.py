"""Improve one route by relocating its orders and stops."""

from gphh.fleet.kernel.insertion import TOLERANCE, cheapest, cheapest_delivery, measure
from gphh.fleet.kernel.jit import inlined, step
from gphh.fleet.kernel.routes import (
    copy_route,
    drop_order,
    insert_stop,
    plan_cost,
    schedule,
)
from gphh.fleet.kernel.world import Array, Record


@step
def improve_route(setup: Record, stops: Array, vehicles: Array, routes: Array, index: int) -> None:
    """Reinsert each waiting order, and each delivery of one on board, until none gains.

    Reinserting a waiting order also tries every move of only one of its stops.
    """
    vehicle, route = vehicles[index], routes[index]
    draft, draft_route = vehicles[-1], routes[-1]
    cost = plan_cost(setup, vehicle, route)
    position, tried = vehicle.first_free, 0
    while tried <= vehicle.length - vehicle.first_free:
        stop = route[position].stop
        position = position + 1 if position < vehicle.length else vehicle.first_free
        tried += 1
        if stop % 2 == 0:
            continue  # Each order is tried once, at its delivery.
        copy_route(vehicles, routes, index, len(vehicles) - 1)
        drop_order(draft, draft_route, stop // 2)
        schedule(setup, draft, draft_route)
        to_beat = cost - plan_cost(setup, draft, draft_route) - 1000 * TOLERANCE
        on_board = draft.length == vehicle.length - 1
        if _reinsert(setup, stops, draft, draft_route, stop // 2, on_board, to_beat):
            copy_route(vehicles, routes, len(vehicles) - 1, index)
            cost, tried = plan_cost(setup, vehicle, route), 0


@inlined
def _reinsert(
    setup: Record,
    stops: Array,
    vehicle: Record,
    route: Array,
    order: int,
    on_board: bool,
    to_beat: float,
) -> bool:
    """Put an order back where it costs least, if that is less than `to_beat`."""
    measure(setup, stops, vehicle, route, order)
    if on_board:
        pickup_at, delivery_at = 0, cheapest_delivery(setup, stops, vehicle, route, order, to_beat)
    else:
        pickup_at, delivery_at = cheapest(setup, stops, vehicle, route, order, to_beat)[:2]
    if delivery_at == 0:
        return False
    insert_stop(stops, vehicle, route, 2 * order + 1, delivery_at)
    if not on_board:
        insert_stop(stops, vehicle, route, 2 * order, pickup_at)
    schedule(setup, vehicle, route)
    return True
