"""Improve one route by relocating its orders and stops."""

import numpy as np

from gphh.fleet.kernel.budgets import FULL_ROUTE, SEARCH_TRIES, reach
from gphh.fleet.kernel.insertion import insert_below
from gphh.fleet.kernel.jit import Array, Record, step
from gphh.fleet.kernel.routes import copy_route, draft_without, plan_cost

LEAST_GAIN = 1e-3  # Milliseconds; well above rounding errors.


@step
def improve_route(setup: Record, stops: Array, vehicles: Array, routes: Array, index: int) -> None:
    """Reinsert each waiting order, and each delivery of one on board, until none gains.

    Reinserting a waiting order also tries every move of only one of its stops.
    """
    vehicle, route = vehicles[index], routes[index]
    draft, draft_route = vehicles[-1], routes[-1]
    cost = plan_cost(setup, vehicle, route)
    if cost == np.inf:
        return
    position, tried = vehicle.first_free, 0
    tries = SEARCH_TRIES if vehicle.length <= FULL_ROUTE else reach(vehicle) // 2
    while tried <= vehicle.length - vehicle.first_free:
        stop = route[position].stop
        position = position + 1 if position < vehicle.length else vehicle.first_free
        tried += 1
        if stop % 2 == 0:
            continue  # Each order is tried once, at its delivery.
        if not tries:
            setup.over_budget = True
            return
        tries -= 1
        spare = draft_without(setup, vehicles, routes, index, stop // 2)
        to_beat = cost - plan_cost(setup, draft, draft_route) - LEAST_GAIN
        first_stop = stop if draft.length == vehicle.length - 1 else stop - 1
        if insert_below(setup, stops, draft, draft_route, first_stop, to_beat):
            new_cost = plan_cost(setup, draft, draft_route)
            if new_cost < cost:  # Certain but for rounding, which must not keep the loop going.
                copy_route(vehicles, routes, spare, index)
                cost, tried = new_cost, 0
