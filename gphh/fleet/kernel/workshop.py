"""The solver's own copies of the routes, with edits that can be kept or undone."""

from typing import NamedTuple

import numpy as np

from gphh.fleet.kernel.insertion import cheapest, insert_below, measure
from gphh.fleet.kernel.jit import inlined, step
from gphh.fleet.kernel.loads import may_take
from gphh.fleet.kernel.routes import copy_route, drop_order, plan_cost, schedule
from gphh.fleet.kernel.world import NOBODY, Array, Record, record

# How long the solver goes on without a gain. With neither limit above 0 it only descends.
BUDGET = record(steps="i8", milliseconds="f8", searches="?")

SEARCH = record(
    first="i8",  # The vehicles in hand are first <= index < stop.
    stop="i8",
    waiting="i8",  # How many of their orders may move.
    moves="i8",  # Accepted so far.
    random_state="u8",
)

SHEET = record(
    cost="f8",  # Of the accepted route.
    edited="?",  # The trial may differ from the accepted route,
    moved="?",  # and that from the best.
)

PLACEMENT = record(owner="i8", moved_at="i8")


class Workshop(NamedTuple):
    """Each vehicle has three rows: a trial, the accepted route and the best. A draft is last."""

    setup: Record
    stops: Array
    search: Record
    vehicles: Array
    routes: Array
    sheets: Array  # One for each vehicle.
    waiting: Array  # The orders that may move between vehicles.
    placements: Array  # One for each order.


@inlined
def accepted_row(shop: Workshop, index: int) -> int:
    return len(shop.sheets) + index


@inlined
def best_row(shop: Workshop, index: int) -> int:
    return 2 * len(shop.sheets) + index


@step
def take_out(shop: Workshop, order: int) -> None:
    owner = shop.placements[order].owner
    drop_order(shop.vehicles[owner], shop.routes[owner], order)
    schedule(shop.setup, shop.vehicles[owner], shop.routes[owner])
    shop.sheets[owner].edited = True


@step
def put_in(shop: Workshop, order: int, first: int, stop: int, barred: int) -> None:
    """Insert an order where it costs least, in any of a range of vehicles but `barred`.

    If none of them may take it, it goes back to its owner.
    """
    best, to_beat = shop.placements[order].owner, np.inf
    for index in range(first, stop):
        vehicle, route = shop.vehicles[index], shop.routes[index]
        if index == barred or not may_take(vehicle, shop.stops[2 * order], route[0].start):
            continue
        if stop == first + 1:  # One needs no comparing.
            best = index
            break
        measure(shop.setup, shop.stops, vehicle, route, order)
        insertion = cheapest(shop.setup, shop.stops, vehicle, route, order, to_beat)
        if insertion.pickup > 0:
            best, to_beat = index, insertion.cost
    insert_below(shop.setup, shop.stops, shop.vehicles[best], shop.routes[best], 2 * order, np.inf)
    shop.sheets[best].edited = True


@inlined
def put_in_best(shop: Workshop, order: int) -> None:
    put_in(shop, order, shop.search.first, shop.search.stop, NOBODY)


@inlined
def trial_cost(shop: Workshop, index: int) -> float:
    return plan_cost(shop.setup, shop.vehicles[index], shop.routes[index])


@step
def accept(shop: Workshop) -> None:
    """Keep the edits."""
    shop.search.moves += 1
    for index in range(shop.search.first, shop.search.stop):
        sheet, vehicle = shop.sheets[index], shop.vehicles[index]
        if not sheet.edited:
            continue
        copy_route(shop.vehicles, shop.routes, index, accepted_row(shop, index))
        sheet.cost, sheet.edited, sheet.moved = trial_cost(shop, index), False, True
        for visit in shop.routes[index, vehicle.first_free : vehicle.length + 1]:
            placement = shop.placements[visit.stop // 2]
            if placement.owner != index:
                placement.owner, placement.moved_at = index, shop.search.moves


@step
def reject(shop: Workshop) -> None:
    """Undo the edits."""
    for index in range(shop.search.first, shop.search.stop):
        if shop.sheets[index].edited:
            copy_route(shop.vehicles, shop.routes, accepted_row(shop, index), index)
            shop.sheets[index].edited = False


@step
def keep_as_best(shop: Workshop) -> None:
    for index in range(shop.search.first, shop.search.stop):
        sheet = shop.sheets[index]
        if sheet.moved:
            copy_route(shop.vehicles, shop.routes, index, best_row(shop, index))
            sheet.moved = False
