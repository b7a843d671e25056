"""The simulator's steps one at a time, for a driver in Python."""

import numpy as np

from gphh.fleet.kernel import day, exchange, idling, new_orders, offers, replanning, solver
from gphh.fleet.kernel.accounts import change_owner
from gphh.fleet.kernel.bidding import value_of_own
from gphh.fleet.kernel.insertion import insert_below
from gphh.fleet.kernel.jit import Array, Record, entry
from gphh.fleet.kernel.loads import is_overloaded
from gphh.fleet.kernel.movement import advance
from gphh.fleet.kernel.routes import lay_route, plan_cost
from gphh.fleet.kernel.solver_state import SolverState
from gphh.fleet.kernel.world import NOBODY, World
from gphh.trees.interpreter import load_constants


@entry
def begin_day(world: World, program: Record, constants: Array) -> None:
    load_constants(program, constants, world.registers)
    day.begin_day(world)


@entry
def end_day(world: World, outcome: Record) -> None:
    day.end_day(world, True, outcome)


@entry
def run_auctions(world: World, program: Record) -> None:
    day.run_auctions(world, program)


@entry
def announce(world: World) -> None:
    new_orders.announce(world)


@entry
def reposition(world: World) -> None:
    idling.reposition(world)


@entry
def search_fleet(world: World, program: Record) -> None:
    replanning.search_fleet(world, program)


@entry
def advance_fleet(world: World, first: int, stop: int) -> None:
    for index in range(first, stop):
        advance(world, index)


@entry
def still_waits(world: World, order: int) -> bool:
    return offers.still_waits(world, order)


@entry
def next_offer(world: World, program: Record, vehicle: int) -> tuple[int, float]:
    """A vehicle's choice of an order to offer, or for NOBODY the sweep's, with the owner's bid."""
    if vehicle != NOBODY:
        return offers.choose_offer(world, program, vehicle)
    order = offers.next_in_sweep(world)
    if order == NOBODY or world.orders[order].declined:
        return order, np.nan
    return order, value_of_own(world, program, world.orders[order].owner, order)


@entry
def choose_partner(world: World, program: Record, order: int) -> int:
    return exchange.choose_partner(world, program, order)


@entry
def exchange_orders(world: World, order: int, other: int) -> None:
    exchange.exchange(world, order, other)


@entry
def solve(
    world: World, state: SolverState, first: int, stop: int, fresh: int, budget: Record
) -> float:
    return solver.solve(world, state, first, stop, fresh, budget)


@entry
def set_route(world: World, index: int, stops: Array, planned: int) -> bool:
    """Replace what may change of an advanced vehicle's route. Returns whether the rules allow it.

    The first `planned` stops go in that order. The others are inserted where they cost least, a
    pickup together with its delivery. An order that fits nowhere loses its owner.
    """
    vehicle, route = world.vehicles[index], world.routes[index]
    lay_route(world.setup, world.stops, vehicle, route, stops[:planned])
    kept = planned
    for stop in stops[planned:]:
        if insert_below(world.setup, world.stops, vehicle, route, stop, np.inf):
            stops[kept], kept = stop, kept + 1
        else:
            change_owner(world, stop // 2, NOBODY)
    replanning.take_over(world, index, stops[:kept])
    is_allowed = kept == len(stops) and plan_cost(world.setup, vehicle, route) < np.inf
    return is_allowed and not is_overloaded(world.setup, world.stops, vehicle, route)
