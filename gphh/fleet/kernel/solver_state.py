"""The solver's own copies of the routes, with edits that can be kept or undone."""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel.insertion import cheapest, insert_below, prepare_route
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.loads import may_take
from gphh.fleet.kernel.routes import copy_route, drop_order, plan_cost, schedule
from gphh.fleet.kernel.world import NOBODY, record

# How long the solver goes on without a gain. With neither limit above 0 it only descends.
BUDGET = record(steps="i8", milliseconds="f8", searches="?")

SEARCH = record(
    first="i8",  # The vehicles in hand are first <= index < stop.
    stop="i8",
    waiting="i8",  # How many of their orders may move.
    moves="i8",  # Accepted so far.
    left_out="i8",  # Orders that have found no place since this was last cleared.
    effort="i8",  # Since signals were last checked.
    random_state="u8",
)

ROUTE_STATUS = record(
    cost="f8",  # Of the accepted route.
    edited="?",  # The trial may differ from the accepted route,
    moved="?",  # and that from the best.
)

PLACEMENT = record(owner="i8", moved_at="i8")


class SolverState(NamedTuple):
    """Each vehicle has three rows: a trial, the accepted route and the best. A draft is last."""

    setup: Record
    stops: Array
    search: Record
    vehicles: Array
    routes: Array
    statuses: Array  # One for each vehicle.
    waiting: Array  # The orders that may move between vehicles.
    placements: Array  # One for each order.


@inlined
def accepted_row(state: SolverState, index: int) -> int:
    return len(state.statuses) + index


@inlined
def best_row(state: SolverState, index: int) -> int:
    return 2 * len(state.statuses) + index


@step
def take_out(state: SolverState, order: int) -> None:
    owner = state.placements[order].owner
    drop_order(state.vehicles[owner], state.routes[owner], order)
    schedule(state.setup, state.vehicles[owner], state.routes[owner])
    state.statuses[owner].edited = True


@step
def put_in(state: SolverState, order: int, first: int, stop: int, barred: int, most: float) -> bool:
    """Insert an order where it costs least, in any of a range of vehicles but `barred`.

    If none of them may take it, it goes back to its owner. It is left out if it fits nowhere for
    less than `most`.
    """
    best, to_beat = state.placements[order].owner, np.inf
    for index in range(first, stop):
        vehicle, route = state.vehicles[index], state.routes[index]
        if index == barred or not may_take(vehicle, state.stops[2 * order], route[0].start):
            continue
        if stop == first + 1:  # One needs no comparing.
            best = index
            break
        prepare_route(state.setup, state.stops, vehicle, route, order, False)
        insertion = cheapest(state.setup, state.stops, vehicle, route, order, to_beat)
        if insertion.pickup > 0:
            best, to_beat = index, insertion.cost
    vehicle, route = state.vehicles[best], state.routes[best]
    is_placed = state.search.first <= best < state.search.stop and insert_below(
        state.setup, state.stops, vehicle, route, 2 * order, most
    )
    state.statuses[best].edited |= is_placed
    state.search.left_out += not is_placed
    return is_placed


@inlined
def put_in_best(state: SolverState, order: int, most: float) -> bool:
    return put_in(state, order, state.search.first, state.search.stop, NOBODY, most)


@inlined
def trial_cost(state: SolverState, index: int) -> float:
    return plan_cost(state.setup, state.vehicles[index], state.routes[index])


@step
def accept(state: SolverState) -> None:
    """Keep the edits."""
    state.search.moves += 1
    for index in range(state.search.first, state.search.stop):
        status, vehicle = state.statuses[index], state.vehicles[index]
        if not status.edited:
            continue
        copy_route(state.vehicles, state.routes, index, accepted_row(state, index))
        status.cost, status.edited, status.moved = trial_cost(state, index), False, True
        for visit in state.routes[index, vehicle.first_free : vehicle.length + 1]:
            placement = state.placements[visit.stop // 2]
            if placement.owner != index:
                placement.owner, placement.moved_at = index, state.search.moves


@step
def reject(state: SolverState) -> None:
    """Undo the edits."""
    for index in range(state.search.first, state.search.stop):
        if state.statuses[index].edited:
            copy_route(state.vehicles, state.routes, accepted_row(state, index), index)
            state.statuses[index].edited = False


@step
def keep_as_best(state: SolverState) -> None:
    for index in range(state.search.first, state.search.stop):
        status = state.statuses[index]
        if status.moved:
            copy_route(state.vehicles, state.routes, index, best_row(state, index))
            status.moved = False
