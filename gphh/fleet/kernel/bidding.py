"""A heuristic's value for vehicles and orders: describe each pair in a lane, then evaluate all."""

import numpy as np

from gphh.fleet.kernel.extended_terminals import OF_SURVEY, describe_fleet
from gphh.fleet.kernel.hooks import FIRST_OWN, describe_own
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.routes import Insertion, draft_without, plan_cost
from gphh.fleet.kernel.terminals import (
    OF_INSERTION,
    describe,
    describe_insertion,
    prepare_insertion,
)
from gphh.fleet.kernel.world import World
from gphh.trees.interpreter import run


@step
def describe_bidder(world: World, program: Record, index: int, order: int, lane: int) -> None:
    """All terminals of an advanced vehicle and an order that is not in its route."""
    describe_unpriced(world, program, index, order, lane)
    prepare(world, program, index, order)
    describe_rest(world, program, index, order, lane)


@inlined
def prepare(world: World, program: Record, index: int, order: int) -> None:
    """The stage before `price`."""
    if program.needs & OF_INSERTION:
        prepare_insertion(
            world.setup,
            world.stops,
            world.vehicles[index],
            world.routes[index],
            order,
            program.needs,
        )


@inlined
def describe_rest(world: World, program: Record, index: int, order: int, lane: int) -> None:
    """Those that `describe_unpriced` leaves."""
    if program.needs & OF_INSERTION:
        price(world, program, index, order, lane, np.inf)
    if program.needs >> FIRST_OWN:
        describe_own(world, program.needs, index, order, lane)


@inlined
def describe_unpriced(world: World, program: Record, index: int, order: int, lane: int) -> None:
    """Those that need no insertion."""
    vehicle, route, out = world.vehicles[index], world.routes[index], world.registers[:, lane]
    describe(world.setup, world.stops, vehicle, route, order, program.needs, out)
    describe_fleet(world, index, program.needs, out)


@step
def price(
    world: World, program: Record, index: int, order: int, lane: int, to_beat: float
) -> Insertion:
    """Then those of the insertion, if it costs less than `to_beat`."""
    vehicle, route, out = world.vehicles[index], world.routes[index], world.registers[:, lane]
    return describe_insertion(
        world.setup, world.stops, vehicle, route, order, program.needs, out, to_beat
    )


@inlined
def evaluate(world: World, program: Record, lanes: int) -> None:
    world.setup.work += 2 + program.operations // 4
    run(program, world.operations, world.registers, lanes)


@inlined
def bid_in(world: World, program: Record, lane: int) -> float:
    bid: float = world.registers[program.result, lane]
    return bid


@step
def lone_bid(world: World, program: Record, index: int, order: int) -> float:
    """NaN if the order does not fit."""
    describe_bidder(world, program, index, order, 0)
    evaluate(world, program, 1)
    return bid_in(world, program, 0) if has_fitted(world, index) else np.nan


@inlined
def has_fitted(world: World, index: int) -> bool:
    """Whether the rules allow a vehicle the order that it has just priced in full."""
    return bool(not world.setup.shifts_bind or world.vehicles[index].pickup_at > 0)


@step
def value_of_own(world: World, program: Record, index: int, order: int) -> float:
    """What an advanced vehicle would bid for one of its orders if it did not have it.

    A sweep asks several times at one instant, so the answer is kept.
    """
    state, vehicle, progress = world.orders[order], world.vehicles[index], world.progress
    changes = vehicle.length
    if program.needs & OF_SURVEY:
        changes += (progress.announced + progress.awards) << 20
    key = (progress.now, vehicle.version, changes)
    if (state.valued_at, state.valued_version, state.valued_changes) != key:
        draft = draft_without(world.setup, world.vehicles, world.routes, index, order)
        state.value = lone_bid(world, program, draft, order)
        if world.setup.shifts_bind:  # A route may need an order, as a shortcut in a matrix.
            cost = plan_cost(world.setup, world.vehicles[draft], world.routes[draft])
            state.value = -np.inf if cost == np.inf and not world.setup.is_live else state.value
        state.valued_at, state.valued_version, state.valued_changes = key
    value: float = state.value
    return value
