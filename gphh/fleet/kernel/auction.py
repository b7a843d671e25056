"""The contract net: bids, awards and re-auctions."""

import math

import numpy as np

from gphh.fleet.kernel.insertion import insert_order
from gphh.fleet.kernel.interpreter import BIDDERS, run
from gphh.fleet.kernel.jit import inlined, step
from gphh.fleet.kernel.movement import advance, follow_new_route
from gphh.fleet.kernel.route_search import improve_route
from gphh.fleet.kernel.routes import copy_route, drop_order, schedule
from gphh.fleet.kernel.terminals import describe
from gphh.fleet.kernel.trace import note
from gphh.fleet.kernel.world import MINUTE, NOBODY, Array, Event, Reauctions, Record, World

TICK = 250.0  # The original's time step. It paces auctions, and so bounds chains of them.
_RECENT = 1 * MINUTE
_NEGLECTED = 5 * MINUTE


@step
def hold_auction(world: World, program: Record, order: int, owner: int, owner_bid: float) -> None:
    """Offer an order to the whole fleet. `owner` is NOBODY for a new one."""
    open_auction(world, order, owner)
    fleet = world.vehicles[:-1]
    for first in range(0, len(fleet), BIDDERS):
        bidders = min(BIDDERS, len(fleet) - first)
        for lane in range(bidders):
            advance(world, first + lane)
            _describe(world, program, first + lane, order, lane)
        run(program, world.operations, world.registers, bidders)
        for lane in range(bidders):
            index = first + lane
            fleet[index].bid = (
                owner_bid if index == owner else world.registers[program.result, lane]
            )
            note(world, Event.BID, index, order, fleet[index].bid)
    award(world, order, owner, lowest_bidder(fleet, owner, world.progress))


@inlined
def open_auction(world: World, order: int, owner: int) -> None:
    world.progress.auctions += 1
    world.progress.reauctions += owner != NOBODY
    world.orders[order].last_auction = world.progress.now
    note(world, Event.AUCTION, owner, order, np.nan)


@step
def lowest_bidder(bidders: Array, owner: int, progress: Record) -> int:
    """The winner. The owner wins a tie; among others, a seeded draw decides."""
    lowest, winner, ties = _rank(bidders[0].bid), 0, 1
    for index in range(1, len(bidders)):
        rank = _rank(bidders[index].bid)
        ties = 1 if rank < lowest else ties + (rank == lowest)
        winner = index if rank < lowest else winner
        lowest = min(lowest, rank)
    if owner != NOBODY and _rank(bidders[owner].bid) == lowest:
        return owner
    if ties > 1:
        for _ in range(_draw(progress, ties)):
            winner += 1
            while _rank(bidders[winner].bid) != lowest:
                winner += 1
    return winner


@inlined
def award(world: World, order: int, owner: int, winner: int) -> None:
    """End an auction. The winner and the owner must be advanced."""
    progress, setup = world.progress, world.setup
    note(world, Event.AWARD, winner, order, world.vehicles[winner].bid)
    if winner == owner:
        world.orders[order].last_kept = progress.now
        return
    if owner != NOBODY:
        drop_order(world.vehicles[owner], world.routes[owner], order)
        schedule(setup, world.vehicles[owner], world.routes[owner])
        _adopt_route(world, owner)
    vehicle = world.vehicles[winner]
    insert_order(setup, world.stops, vehicle, world.routes[winner], order)
    _adopt_route(world, winner)
    world.orders[order].award, world.orders[order].last_kept = progress.awards, -np.inf
    progress.awards += 1
    vehicle.last_win = progress.now
    if setup.reauctions != Reauctions.OFF:
        vehicle.reconsider_at = progress.now + TICK
    if setup.reauctions == Reauctions.PAPER and owner == NOBODY:
        for other in world.vehicles[:-1]:
            if progress.now - other.last_win > _NEGLECTED:
                other.reconsider_at = progress.now + TICK


@step
def choose_offer(world: World, program: Record, index: int) -> tuple[int, float]:
    """The order that a vehicle wants to auction again and its own bid, or NOBODY."""
    advance(world, index)
    vehicle, route, now = world.vehicles[index], world.routes[index], world.progress.now
    newest = -1
    for visit in route[1 : vehicle.length + 1]:
        if visit.stop % 2 == 0:
            newest = max(newest, world.orders[visit.stop // 2].award)
    chosen, highest = NOBODY, 0.0
    for visit in route[vehicle.first_free : vehicle.length + 1]:
        order = visit.stop // 2
        state = world.orders[order]
        if visit.stop % 2 == 1 or state.award == newest:
            continue
        if world.setup.reauctions == Reauctions.ORIGINAL and now - state.last_auction > _RECENT:
            continue
        value = _value_of_own(world, program, index, order)
        is_older = chosen != NOBODY and state.award < world.orders[chosen].award
        if value > highest or (value == highest and is_older):
            chosen, highest = order, value
    if chosen != NOBODY and now - world.orders[chosen].last_kept <= _RECENT:
        chosen = NOBODY
    return chosen, highest


@inlined
def _value_of_own(world: World, program: Record, index: int, order: int) -> float:
    """What a vehicle would bid for one of its orders if it did not have it."""
    draft = len(world.vehicles) - 1
    copy_route(world.vehicles, world.routes, index, draft)
    drop_order(world.vehicles[draft], world.routes[draft], order)
    schedule(world.setup, world.vehicles[draft], world.routes[draft])
    return lone_bid(world, program, draft, order)


@inlined
def lone_bid(world: World, program: Record, index: int, order: int) -> float:
    """The bid of one advanced vehicle."""
    _describe(world, program, index, order, 0)
    run(program, world.operations, world.registers, 1)
    bid: float = world.registers[program.result, 0]
    return bid


@inlined
def _describe(world: World, program: Record, index: int, order: int, lane: int) -> None:
    vehicle, route, out = world.vehicles[index], world.routes[index], world.registers[:, lane]
    describe(world.setup, world.stops, vehicle, route, order, program.needs, out)


@inlined
def _adopt_route(world: World, index: int) -> None:
    if world.setup.route_search:
        improve_route(world.setup, world.stops, world.vehicles, world.routes, index)
    follow_new_route(world, index)


@inlined
def _rank(bid: float) -> int:
    """An integer that orders bids: -0 comes before +0, and NaN after infinity."""
    if math.isnan(bid):
        return 0x7FFF_FFFF_FFFF_FFFF
    bits = int(np.float64(bid).view(np.int64))
    return bits ^ 0x7FFF_FFFF_FFFF_FFFF if bits < 0 else bits


@inlined
def _draw(progress: Record, choices: int) -> int:
    """A random number below `choices`, from the SplitMix64 generator."""
    progress.random_state += np.uint64(0x9E3779B97F4A7C15)
    bits = progress.random_state
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) % np.uint64(choices)))
