"""Replan the whole fleet by ruin and recreate, on a copy of its routes.

A step takes a few related orders out, and auctions them anew in random order. It is kept if the
plans then cost less. An order also counts with its *surcharge*, which is what its vehicle's bid
adds to the cost of its insertion. So the search strives for the same as the auctions do.
"""

import numpy as np

from gphh.fleet.kernel.accounts import change_owner
from gphh.fleet.kernel.auction import collect_bids
from gphh.fleet.kernel.bidding import lone_bid
from gphh.fleet.kernel.budgets import FULL_ROUTE, reach, spend
from gphh.fleet.kernel.chance import draw
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.movement import advance, follow_new_route
from gphh.fleet.kernel.offers import may_yet_be_taken
from gphh.fleet.kernel.route_search import improve_route
from gphh.fleet.kernel.routes import (
    copy_route,
    drop_order,
    insert_at,
    lay_route,
    plan_cost,
    schedule,
    unlikeness,
)
from gphh.fleet.kernel.trace import note
from gphh.fleet.kernel.walking import least_charges
from gphh.fleet.kernel.world import MINUTE, NOBODY, Event, World
from gphh.fleet.terminals import Terminal

_LEAST_GAIN = 10.0  # Milliseconds; more than rounding them can gain.
_PRICELESS = 1e12  # What it is worth to serve an order, if the objective does not say.
_FEWEST_RUINED, _MOST_RUINED = 2, 5
_NEWEST_ONE_IN = 4  # Of the steps begins at the latest order.
_TRIED_ONE_IN = 8  # Of the waiting orders is looked at, to find one like the first.
# A step gives up once it looks lost. In what an order usually saved by its removal, these are what
# each that is still to come is expected to cost, and what the route search might yet gain.
_EXPECTED, _HOPED = 0.5, 0.6


@inlined
def replan(world: World, program: Record) -> None:
    search_fleet(world, program)
    for index in range(world.setup.vehicles):
        _adopt(world, index)


@step
def search_fleet(world: World, program: Record) -> None:
    """Leave better routes in the world's plans. The program must need the insertion's cost."""
    fleet, plans = world.setup.vehicles, world.plans
    count = _copy_in(world)
    trial = World(
        world.setup,
        world.progress,
        world.stops,
        world.orders,
        plans.vehicles[: fleet + 1],
        plans.routes[: fleet + 1],
        world.quotes,
        world.crowd,
        world.operations,
        world.registers,
        world.trees,
        plans,
        world.matrix,
        world.trace,
    )
    for _ in range(world.setup.replan_steps if count and fleet > 1 else 0):
        spend(world.progress, 4 * fleet + 16 * world.progress.longest_route)
        ruined = plans.waiting[: _choose_related(trial, plans.waiting[:count])]
        _settle(trial, _rebuild(trial, program, ruined) < -_LEAST_GAIN)


@inlined
def _copy_in(world: World) -> int:
    """Take the vehicles as they are now, and list the orders that may move. Returns how many.

    The latest order is among them if it was declined, since others may make room for it.
    """
    plans, count = world.plans, 0
    for index in range(world.setup.vehicles):
        advance(world, index)
        vehicle, route = world.vehicles[index], world.routes[index]
        plans.vehicles[index] = vehicle
        for position in range(vehicle.length + 2):
            plans.routes[index, position] = route[position]
        world.setup.over_budget |= vehicle.length > FULL_ROUTE
        for visit in route[vehicle.first_free : reach(vehicle) + 1]:
            if visit.stop % 2 == 0:
                plans.waiting[count], count = visit.stop // 2, count + 1
                world.orders[visit.stop // 2].planned_owner = index
    latest = world.progress.announced - 1
    if latest >= 0 and may_yet_be_taken(world, latest):
        plans.waiting[count], count = latest, count + 1
        world.orders[latest].planned_owner = NOBODY
    return count


@inlined
def _choose_related(world: World, waiting: Array) -> int:
    """Bring a random order and a few like it to the front. Returns how many those are."""
    progress = world.progress
    count = min(_FEWEST_RUINED + draw(progress, _MOST_RUINED - _FEWEST_RUINED + 1), len(waiting))
    _swap(waiting, 0, draw(progress, len(waiting)))
    for place in range(len(waiting) if draw(progress, _NEWEST_ONE_IN) == 0 else 0):
        if waiting[place] == progress.announced - 1:
            _swap(waiting, 0, place)
    for place in range(1, count):
        best, least = place, np.inf
        for _ in range(1 + len(waiting) // _TRIED_ONE_IN):
            other = place + draw(progress, len(waiting) - place)
            unlike = unlikeness(world.setup, world.stops, waiting[0], waiting[other])
            if unlike < least:
                best, least = other, unlike
        _swap(waiting, place, best)
    return count


@inlined
def _swap(orders: Array, a: int, b: int) -> None:
    orders[a], orders[b] = orders[b], orders[a]


@inlined
def _rebuild(world: World, program: Record, ruined: Array) -> float:
    """Take orders out and put them in again. Returns what that costs; infinity if far too much."""
    setup, change, surcharges = world.setup, 0.0, 0.0
    for place in range(len(ruined)):
        _swap(ruined, place, place + draw(world.progress, len(ruined) - place))
    # Bids depend on which order comes first, so the old ones are found in the order of the new.
    for place in range(len(ruined) - 1, -1, -1):
        change += _take_out(world, program, ruined[place])
        surcharges += world.orders[ruined[place]].surcharge
    saved = -(change + surcharges) / len(ruined)
    for place, order in enumerate(ruined):
        state = world.orders[order]
        surcharges -= state.surcharge
        to_come = surcharges + _EXPECTED * saved * (len(ruined) - 1 - place)
        # The first is barred from its vehicle, or all would often go back to where they were.
        barred = NOBODY if place else state.planned_owner
        change += _put_in(world, program, order, barred, _HOPED * saved - change - to_come)
        if not change < np.inf:
            return np.inf
    for index in range(setup.vehicles if setup.route_search and abs(change) > _LEAST_GAIN else 0):
        vehicle, route = world.vehicles[index], world.routes[index]
        if vehicle.is_saved:
            change -= plan_cost(setup, vehicle, route)
            improve_route(setup, world.stops, world.vehicles, world.routes, index)
            change += plan_cost(setup, vehicle, route)
    return change


@inlined
def _take_out(world: World, program: Record, order: int) -> float:
    """Returns the change in cost."""
    setup, state = world.setup, world.orders[order]
    index, state.surcharge = state.planned_owner, 0.0
    if index == NOBODY:
        return -float(min(setup.reserve * MINUTE, _PRICELESS))
    vehicle, route = world.vehicles[index], world.routes[index]
    before = plan_cost(setup, vehicle, route)
    _save(world, index)
    drop_order(vehicle, route, order)
    schedule(setup, vehicle, route)
    if program.result != Terminal.INSERTIONCOST.value:
        bid = lone_bid(world, program, index, order)
        state.surcharge = (bid - world.registers[Terminal.INSERTIONCOST.value, 0]) * MINUTE
    change = float(plan_cost(setup, vehicle, route) - before - state.surcharge)
    if setup.walks and setup.only_delays:  # Any vehicle will charge this too.
        state.surcharge += least_charges(setup, world.stops, vehicle, route, order)
    return change


@inlined
def _put_in(world: World, program: Record, order: int, barred: int, most: float) -> float:
    """Give an order to the first of the lowest bidders. Returns the bid, if it is below `most`."""
    best, lowest = NOBODY, most / MINUTE
    collect_bids(world, program, order, barred, lowest)
    for index in range(world.setup.vehicles):
        vehicle = world.vehicles[index]
        if vehicle.bid < lowest and index != barred and not vehicle.sits_out:
            best, lowest = index, vehicle.bid
    if best == NOBODY or lowest == -np.inf:
        return np.inf
    vehicle, route = world.vehicles[best], world.routes[best]
    _save(world, best)
    insert_at(
        world.setup, world.stops, vehicle, route, order, vehicle.pickup_at, vehicle.delivery_at
    )
    return lowest * MINUTE


@step
def _save(world: World, index: int) -> None:
    """Before each change to a route, which then has a new version."""
    plans, vehicle, saved = world.plans, world.vehicles[index], len(world.vehicles) + index
    if not vehicle.is_saved:
        copy_route(plans.vehicles, plans.routes, index, saved)
        plans.vehicles[saved].version, vehicle.is_saved = vehicle.version, True
    world.progress.versions += 1
    vehicle.version = world.progress.versions


@inlined
def _settle(world: World, is_better: bool) -> None:
    """Keep a step's changes, or undo them."""
    plans = world.plans
    for index in range(world.setup.vehicles):
        vehicle, saved = world.vehicles[index], len(world.vehicles) + index
        if vehicle.is_saved and is_better:
            for visit in world.routes[index, vehicle.first_free : vehicle.length + 1]:
                world.orders[visit.stop // 2].planned_owner = index
        elif vehicle.is_saved:
            copy_route(plans.vehicles, plans.routes, saved, index)
            vehicle.version = plans.vehicles[saved].version
        vehicle.is_saved = False


@inlined
def _adopt(world: World, index: int) -> None:
    """Let a vehicle follow its plan, if that is not its route already."""
    vehicle, route = world.vehicles[index], world.routes[index]
    length, plan = world.plans.vehicles[index].length, world.plans.routes[index]
    stops, differs = (
        world.plans.waiting[: length + 1 - vehicle.first_free],
        length != vehicle.length,
    )
    for number in range(len(stops)):
        stops[number] = plan[vehicle.first_free + number].stop
        differs |= stops[number] != route[vehicle.first_free + number].stop
    if differs:
        lay_route(world.setup, world.stops, vehicle, route, stops)
        take_over(world, index, stops)


@step
def take_over(world: World, index: int, stops: Array) -> None:
    """Make a vehicle the owner of the stops that have been laid into its route, and set it off."""
    for stop in stops:
        if world.orders[stop // 2].owner != index:
            change_owner(world, stop // 2, index)
            note(world, Event.AWARD, index, stop // 2, np.nan)
    follow_new_route(world, index)
