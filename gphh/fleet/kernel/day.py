"""The event loop: one day, from the first order to the last return."""

import numpy as np

from gphh.fleet.kernel.accounts import close_accounts, open_accounts
from gphh.fleet.kernel.auction import hold_auction
from gphh.fleet.kernel.bidding import value_of_own
from gphh.fleet.kernel.budgets import spend
from gphh.fleet.kernel.exchange import choose_partner, exchange
from gphh.fleet.kernel.idling import reposition
from gphh.fleet.kernel.jit import Array, Record, entry, step
from gphh.fleet.kernel.live import hold_back
from gphh.fleet.kernel.movement import advance, end_leg, home_time, park
from gphh.fleet.kernel.new_orders import announce
from gphh.fleet.kernel.offers import choose_offer, next_in_sweep, next_to_reconsider
from gphh.fleet.kernel.replanning import replan
from gphh.fleet.kernel.screening import screening_slope
from gphh.fleet.kernel.world import LONG_ROUTE, MINUTE, NOBODY, World
from gphh.trees.interpreter import load_constants


@entry
def simulate_programs(world: World, programs: Array, constants: Array, outcomes: Array) -> None:
    """Simulate the world's scenario once with each program."""
    for index in range(len(programs)):
        load_constants(programs[index], constants, world.registers)
        begin_day(world)
        completed = run_auctions(world, programs[index])
        end_day(world, completed, outcomes[index])


@step
def begin_day(world: World) -> None:
    progress = world.progress
    open_accounts(world)
    progress.now = 0.0
    progress.announced = progress.events = progress.longest_route = 0
    progress.auctions = progress.reauctions = progress.awards = 0
    progress.sweep_at, progress.sweep_order, progress.oldest_waiting = world.setup.sweep_every, 0, 0
    progress.surveyed_at, progress.oldest_recent = -1.0, 0
    progress.crowd_at, world.setup.over_budget = -1.0, False
    progress.usual_trip = progress.usual_job = progress.usual_urgency = progress.load = 0.0
    progress.random_state, progress.idle_at = world.setup.seed, np.inf
    progress.samples = world.setup.work = 0
    for index in range(world.setup.vehicles):
        park(world, index)


@step
def end_day(world: World, completed: bool, outcome: Record) -> None:
    """Book the costs: up to the last return or the time limit if `completed`, or else up to now."""
    setup, progress = world.setup, world.progress
    last_home = 0.0
    for index in range(setup.vehicles):
        last_home = max(last_home, home_time(world.vehicles[index], world.routes[index]))
    for order in world.orders:
        last_home = np.inf if order.owner == NOBODY and not order.declined else last_home
    outcome.finished = completed and last_home <= setup.time_limit
    if completed:
        progress.now = min(last_home, setup.time_limit)
    outcome.over_time = 0.0
    for index in range(setup.vehicles):
        advance(world, index)
        end_leg(world, index, world.routes[index, 0])
        home = home_time(world.vehicles[index], world.routes[index])
        outcome.over_time += max(min(home, progress.now) - world.vehicles[index].day, 0.0)
    close_accounts(world, outcome)
    outcome.auctions, outcome.reauctions = progress.auctions, progress.reauctions
    outcome.end_time, outcome.longest_route = progress.now, progress.longest_route
    outcome.failed_hook, outcome.over_budget = progress.failed_hook, setup.over_budget
    outcome.work = setup.work


@step
def run_auctions(world: World, program: Record) -> bool:
    """Hold every auction up to the time limit. False if hoarding cuts the simulation short."""
    setup, progress = world.setup, world.progress
    progress.slope, last = screening_slope(world, program), NOBODY
    while True:
        owner, offer_at = next_to_reconsider(world, last)
        order, announce_at = progress.announced, np.inf
        if order < len(world.orders):
            announce_at = world.orders[order].auction_at
        next_event = min(offer_at, announce_at, progress.sweep_at, progress.idle_at)
        if (
            progress.failed_hook and not setup.is_live
        ) or 0 < setup.route_limit < progress.longest_route:
            return False
        if 0 < setup.auction_limit * (progress.announced + 20) < progress.auctions:
            return False
        watched = setup.cut_long_routes and progress.longest_route > LONG_ROUTE
        if watched and _hoards_before(world, min(next_event, setup.time_limit)):
            return False
        if next_event > setup.time_limit:
            return True
        progress.now = next_event
        hold_back(world)
        if progress.idle_at == next_event:
            reposition(world)
            continue
        owner_bid, is_sweep, last = np.nan, False, owner if offer_at == next_event else NOBODY
        if offer_at == next_event:
            world.vehicles[owner].reconsider_at = np.inf
            order, owner_bid = choose_offer(world, program, owner)
        elif announce_at == next_event:
            announce(world)
        else:
            order, is_sweep = next_in_sweep(world), True
        if order == NOBODY:
            continue
        owner = world.orders[order].owner
        if is_sweep and owner != NOBODY:
            owner_bid = value_of_own(world, program, owner, order)
        spend(
            progress, setup.vehicles * (1 + program.operations // 16) + 4 * progress.longest_route
        )
        hold_auction(world, program, order, owner, owner_bid)
        if is_sweep and setup.exchanges:
            hold_back(world)  # The award may have brought a stop that takes no time.
            exchange(world, order, choose_partner(world, program, order))
        if owner == NOBODY and not is_sweep and setup.replan_steps:
            hold_back(world)
            replan(world, program)


@step
def _hoards_before(world: World, until: float) -> bool:
    """Whether one vehicle holds about half of all stops at some whole minute up to `until`."""
    progress = world.progress
    minute = (progress.now // MINUTE + 1) * MINUTE
    while minute <= until and progress.longest_route > LONG_ROUTE:
        progress.now, progress.longest_route = minute, 0
        for index in range(world.setup.vehicles):
            advance(world, index)
            progress.longest_route = max(progress.longest_route, world.vehicles[index].length)
        if progress.longest_route > max(LONG_ROUTE, progress.announced - progress.delivered):
            return True
        minute += MINUTE
    return False
