"""The event loop: one day, from the first order to the last return."""

import numpy as np

from gphh.fleet.kernel.auction import choose_offer, hold_auction
from gphh.fleet.kernel.interpreter import load_constants
from gphh.fleet.kernel.jit import entry, inlined, step
from gphh.fleet.kernel.movement import advance, end_leg, home_time, park
from gphh.fleet.kernel.world import MINUTE, NOBODY, Array, Record, World

_LONG_ROUTE = 40


@entry
def simulate_programs(world: World, programs: Array, constants: Array, outcomes: Array) -> None:
    """Simulate the world's scenario once with each program."""
    for index in range(len(programs)):
        load_constants(programs[index], constants, world.registers)
        begin_day(world)
        completed = _run_auctions(world, programs[index])
        end_day(world, completed, outcomes[index])


@step
def begin_day(world: World) -> None:
    progress = world.progress
    progress.now = progress.travel_time = progress.tardiness = 0.0
    progress.announced = progress.delivered = progress.events = progress.longest_route = 0
    progress.auctions = progress.reauctions = progress.awards = 0
    progress.random_state = world.setup.seed
    for index in range(world.setup.vehicles):
        park(world.setup, world.stops, world.vehicles[index], world.routes[index])


@step
def end_day(world: World, completed: bool, outcome: Record) -> None:
    """Book the costs: of the whole day if all auctions were `completed`, or else up to now."""
    setup, progress = world.setup, world.progress
    last_home = progress.now
    for index in range(setup.vehicles):
        last_home = max(last_home, home_time(world.vehicles[index], world.routes[index]))
    outcome.finished = completed and last_home <= setup.time_limit
    if completed:
        progress.now = min(last_home, setup.time_limit)
    outcome.over_time = 0.0
    for index in range(setup.vehicles):
        advance(world, index)
        end_leg(world, index, world.routes[index, 0])
        home = home_time(world.vehicles[index], world.routes[index])
        outcome.over_time += max(min(home, progress.now) - setup.day, 0.0)
    outcome.travel_time, outcome.tardiness = progress.travel_time, progress.tardiness
    outcome.auctions, outcome.reauctions = progress.auctions, progress.reauctions
    outcome.end_time = progress.now


@inlined
def _run_auctions(world: World, program: Record) -> bool:
    """Hold every auction of the day. False if the simulation is cut short."""
    setup, progress = world.setup, world.progress
    while True:
        owner, offer_at = _next_offer(world)
        order, announce_at = progress.announced, np.inf
        if order < len(world.orders):
            announce_at = world.orders[order].auction_at
        next_event = min(offer_at, announce_at)
        watched = setup.cut_long_routes and progress.longest_route > _LONG_ROUTE
        if watched and _hoards_before(world, min(next_event, setup.time_limit)):
            return False
        if next_event == np.inf:
            return True
        progress.now = min(next_event, setup.time_limit)
        if next_event > setup.time_limit:
            return False
        if offer_at <= announce_at:
            world.vehicles[owner].reconsider_at = np.inf
            order, owner_bid = choose_offer(world, program, owner)
        else:
            progress.announced += 1
            owner, owner_bid = NOBODY, np.nan
        if order != NOBODY:
            hold_auction(world, program, order, owner, owner_bid)


@inlined
def _next_offer(world: World) -> tuple[int, float]:
    """The next vehicle to consider a re-auction, and when."""
    first, earliest = NOBODY, np.inf
    for index in range(world.setup.vehicles):
        if world.vehicles[index].reconsider_at < earliest:
            first, earliest = index, world.vehicles[index].reconsider_at
    return first, earliest


@step
def _hoards_before(world: World, until: float) -> bool:
    """Whether one vehicle holds about half of all stops at some whole minute up to `until`."""
    progress = world.progress
    minute = (progress.now // MINUTE + 1) * MINUTE
    while minute <= until and progress.longest_route > _LONG_ROUTE:
        progress.now, progress.longest_route = minute, 0
        for index in range(world.setup.vehicles):
            advance(world, index)
            progress.longest_route = max(progress.longest_route, world.vehicles[index].length)
        if progress.longest_route > max(_LONG_ROUTE, progress.announced - progress.delivered):
            return True
        minute += MINUTE
    return False
