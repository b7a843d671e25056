"""A heuristic's value for vehicles and orders: describe each pair in a lane, then evaluate all."""

from gphh.fleet.kernel.extended_terminals import OF_FLEET, describe_fleet
from gphh.fleet.kernel.hooks import FIRST_OWN, describe_own
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.routes import draft_without
from gphh.fleet.kernel.terminals import describe
from gphh.fleet.kernel.world import World
from gphh.trees.interpreter import run


@inlined
def describe_bidder(world: World, program: Record, index: int, order: int, lane: int) -> None:
    """The vehicle must be advanced."""
    vehicle, route, out = world.vehicles[index], world.routes[index], world.registers[:, lane]
    describe(world.setup, world.stops, vehicle, route, order, program.needs, out)
    if program.needs & OF_FLEET:
        describe_fleet(world, route[0], program.needs, out)
    if program.needs >> FIRST_OWN:
        describe_own(world, program.needs, index, order, lane)


@inlined
def evaluate(world: World, program: Record, lanes: int) -> None:
    run(program, world.operations, world.registers, lanes)


@inlined
def bid_in(world: World, program: Record, lane: int) -> float:
    bid: float = world.registers[program.result, lane]
    return bid


@step
def lone_bid(world: World, program: Record, index: int, order: int) -> float:
    describe_bidder(world, program, index, order, 0)
    evaluate(world, program, 1)
    return bid_in(world, program, 0)


@inlined
def value_of_own(world: World, program: Record, index: int, order: int) -> float:
    """What an advanced vehicle would bid for one of its orders if it did not have it."""
    draft = draft_without(world.setup, world.vehicles, world.routes, index, order)
    return lone_bid(world, program, draft, order)
