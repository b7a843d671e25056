"""The contract net: an auction and its award."""

import math

import numpy as np

from gphh.fleet.kernel.accounts import change_owner
from gphh.fleet.kernel.bidding import (
    bid_in,
    describe_rest,
    describe_unpriced,
    evaluate,
    has_fitted,
    prepare,
)
from gphh.fleet.kernel.chance import draw
from gphh.fleet.kernel.insertion import insert_below
from gphh.fleet.kernel.jit import Array, Record, inlined, step
from gphh.fleet.kernel.loads import may_take
from gphh.fleet.kernel.movement import advance, follow_new_route
from gphh.fleet.kernel.route_search import improve_route
from gphh.fleet.kernel.routes import drop_order, insert_at, schedule
from gphh.fleet.kernel.screening import screen_bids
from gphh.fleet.kernel.terminals import OF_INSERTION
from gphh.fleet.kernel.trace import note
from gphh.fleet.kernel.world import MINUTE, NOBODY, TICK, Event, Reauctions, World
from gphh.trees.compiler import LANES

_NEGLECTED = 5 * MINUTE
_LAST = 0x7FFF_FFFF_FFFF_FFFF


@inlined
def hold_auction(world: World, program: Record, order: int, owner: int, owner_bid: float) -> None:
    """Offer an order to the whole fleet, in no time. `owner` is NOBODY if it has none."""
    open_auction(world, order, owner)
    fleet = world.vehicles[:-1]
    for index in range(len(fleet)):
        advance(world, index)
    to_beat = world.setup.reserve if owner == NOBODY else owner_bid
    collect_bids(world, program, order, owner, to_beat)
    if owner != NOBODY:
        fleet[owner].bid = owner_bid
    for index in range(len(fleet) if world.setup.traces_bids else 0):
        if not fleet[index].sits_out:
            note(world, Event.BID, index, order, fleet[index].bid)
    if owner == NOBODY and is_declined(fleet, world.setup.reserve):
        change_owner(world, order, NOBODY)
        return
    winner = lowest_bidder(fleet, owner, world.progress)
    award(world, order, owner, winner, fleet[winner].bid, program.needs & OF_INSERTION != 0)


@inlined
def is_declined(bidders: Array, reserve: float) -> bool:
    """Whether no bid is low enough. A NaN is so only if there is no reserve."""
    for bidder in bidders:
        if not bidder.sits_out and (reserve == np.inf or bidder.bid <= reserve):
            return False
    return True


@step
def collect_bids(world: World, program: Record, order: int, owner: int, to_beat: float) -> None:
    """Those of an advanced fleet, but for `owner`. One above the lowest or `to_beat` is inexact."""
    fleet, pickup, now = world.vehicles[:-1], world.stops[2 * order], world.progress.now
    if world.setup.mixed or world.setup.shifts_bind:
        for index in range(len(fleet)):
            fleet[index].sits_out = index != owner and not may_take(fleet[index], pickup, now)
    lowest = np.fmin(to_beat, np.inf)
    for first in range(0, len(fleet), LANES):
        count = min(LANES, len(fleet) - first)
        if world.progress.slope:
            lowest = screen_bids(world, program, order, first, count, owner, lowest)
        else:
            _find_bids(world, program, order, first, count, owner)


@inlined
def _find_bids(
    world: World, program: Record, order: int, first: int, count: int, owner: int
) -> None:
    """All take one stage before any takes the next, so that the processor overlaps their work."""
    bidders = world.vehicles[first : first + count]
    for lane in range(count):
        if first + lane != owner and not bidders[lane].sits_out:
            describe_unpriced(world, program, first + lane, order, lane)
    for lane in range(count):
        if first + lane != owner and not bidders[lane].sits_out:
            prepare(world, program, first + lane, order)
    for lane in range(count):
        if first + lane != owner and not bidders[lane].sits_out:
            describe_rest(world, program, first + lane, order, lane)
            bidders[lane].sits_out = not has_fitted(world, first + lane)
    evaluate(world, program, count)
    for index in range(first, first + count):
        world.vehicles[index].bid = bid_in(world, program, index - first)


@inlined
def open_auction(world: World, order: int, owner: int) -> None:
    world.progress.auctions += 1
    world.progress.reauctions += owner != NOBODY
    world.orders[order].last_auction = world.progress.now
    note(world, Event.AUCTION, owner, order, np.nan)


@step
def lowest_bidder(bidders: Array, owner: int, progress: Record) -> int:
    """The winner. The owner wins a tie; among others, a seeded draw decides."""
    lowest, winner, ties = _rank(bidders[0]), 0, 1
    for index in range(1, len(bidders)):
        rank = _rank(bidders[index])
        ties = 1 if rank < lowest else ties + (rank == lowest)
        winner = index if rank < lowest else winner
        lowest = min(lowest, rank)
    if owner != NOBODY and _rank(bidders[owner]) == lowest:
        return owner
    if ties > 1:
        for _ in range(draw(progress, ties)):
            winner += 1
            while _rank(bidders[winner]) != lowest:
                winner += 1
    return winner


@inlined
def award(world: World, order: int, owner: int, winner: int, bid: float, priced: bool) -> None:
    """End an auction. The winner and the owner must be advanced. See `trade` for `priced`."""
    progress, setup = world.progress, world.setup
    note(world, Event.AWARD, winner, order, bid)
    if winner == owner:
        world.orders[order].last_kept = progress.now
        return
    if owner != NOBODY:
        trade(world, owner, order, NOBODY, False)
    trade(world, winner, NOBODY, order, priced)
    if setup.reauctions == Reauctions.PAPER and owner == NOBODY:
        for other in world.vehicles[:-1]:
            if progress.now - other.last_win > _NEGLECTED:
                other.reconsider_at = progress.now + TICK


@step
def trade(world: World, index: int, lost: int, won: int, priced: bool) -> None:
    """Let an advanced vehicle give up one order and take another. Either may be NOBODY.

    If it has just `priced` the insertion for its bid, that is not worked out again. In real
    time the order may no longer fit, and then has no owner until a sweep finds one.
    """
    progress, setup = world.progress, world.setup
    vehicle, route = world.vehicles[index], world.routes[index]
    if lost != NOBODY:
        drop_order(vehicle, route, lost)
        schedule(setup, vehicle, route)
    if won != NOBODY:
        if priced:
            insert_at(
                setup, world.stops, vehicle, route, won, vehicle.pickup_at, vehicle.delivery_at
            )
        fits = priced or insert_below(setup, world.stops, vehicle, route, 2 * won, np.inf)
        change_owner(world, won, index if fits else NOBODY)
        order = world.orders[won]
        order.award, order.last_kept = progress.awards, -np.inf
        progress.awards += 1
        vehicle.last_win = progress.now
        if setup.reauctions != Reauctions.OFF:
            vehicle.reconsider_at = progress.now + TICK
    if setup.route_search:
        improve_route(setup, world.stops, world.vehicles, world.routes, index)
    follow_new_route(world, index)


@inlined
def _rank(bidder: Record) -> int:
    """An integer that orders bids: -0 comes before +0, NaN after infinity, and then no bid."""
    if bidder.sits_out or math.isnan(bidder.bid):
        return _LAST if bidder.sits_out else _LAST - 1
    bits = int(np.float64(bidder.bid).view(np.int64))
    return bits ^ _LAST if bits < 0 else bits
