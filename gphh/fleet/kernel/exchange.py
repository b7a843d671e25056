"""Two vehicles exchange a waiting order each, where neither would take the other's as well."""

import numpy as np

from gphh.fleet.kernel.auction import trade
from gphh.fleet.kernel.bidding import bid_in, describe_bidder, evaluate, lone_bid, value_of_own
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.loads import may_take
from gphh.fleet.kernel.offers import is_in_reach, still_waits
from gphh.fleet.kernel.routes import draft_without, unlikeness
from gphh.fleet.kernel.screening import describe_floor, price_below
from gphh.fleet.kernel.trace import note
from gphh.fleet.kernel.world import NOBODY, Event, World

_LEAST_GAIN = 1e-6


@step
def choose_partner(world: World, program: Record, order: int) -> int:
    """Of the waiting orders most like this one, the best to exchange it for, or NOBODY.

    An exchange gains if the two vehicles' bids for each other's orders, each without its own, sum
    to less than their bids for their own.
    """
    if not still_waits(world, order):
        return NOBODY
    others, owner = _most_alike(world, order), world.orders[order].owner
    if others[0] == NOBODY:
        return NOBODY
    own = value_of_own(world, program, owner, order)
    draft = draft_without(world.setup, world.vehicles, world.routes, owner, order)
    for lane in range(len(others)):
        if others[lane] != NOBODY:
            describe_bidder(world, program, draft, others[lane], lane)
    evaluate(world, program, len(others))
    gains = (
        own - bid_in(world, program, 0),
        own - bid_in(world, program, 1),
        own - bid_in(world, program, 2),
    )
    best, best_gain = NOBODY, _LEAST_GAIN
    for place in range(len(others)):
        other = others[place]
        if other != NOBODY:
            theirs = value_of_own(world, program, world.orders[other].owner, other)
            bid = _bid_instead(world, program, other, order, gains[place] + theirs - best_gain)
            if gains[place] + (theirs - bid) > best_gain:
                best, best_gain = other, gains[place] + (theirs - bid)
    return best


@inlined
def _bid_instead(world: World, program: Record, own: int, offered: int, to_beat: float) -> float:
    """The bid of an order's owner for another in its place, or a lower bound above `to_beat`."""
    draft = draft_without(world.setup, world.vehicles, world.routes, world.orders[own].owner, own)
    if not world.progress.slope:
        return lone_bid(world, program, draft, offered)
    to_beat += 1e-9 * (1 + abs(to_beat))
    describe_floor(world, program, draft, offered, 0, 0.0)
    is_priced, room = False, 0.0
    while True:
        evaluate(world, program, 1)
        bid = bid_in(world, program, 0)
        if is_priced or bid > to_beat:
            return bid
        room = np.inf if room else to_beat - bid + 1e-9
        is_priced = price_below(world, program, draft, offered, 0, room)[0]


@step
def exchange(world: World, order: int, other: int) -> None:
    """Exchange two waiting orders of advanced vehicles, unless `other` is NOBODY."""
    if other == NOBODY:
        return
    owners = (world.orders[order].owner, world.orders[other].owner)
    for side in range(2):
        lost, won = (order, other) if side == 0 else (other, order)
        note(world, Event.AWARD, owners[side], won, np.nan)
        trade(world, owners[side], lost, won, False)


@inlined
def _most_alike(world: World, order: int) -> tuple[int, int, int]:
    """Other vehicles' three waiting orders whose pickups are nearest in place and time.

    Of equally near ones only the first counts. NOBODY fills up.
    """
    owner = world.orders[order].owner
    found, gaps = (NOBODY, NOBODY, NOBODY), (np.inf, np.inf, np.inf)
    for other in range(world.progress.oldest_waiting, world.progress.announced):
        state = world.orders[other]
        if state.dormant:
            continue
        gap = unlikeness(world.setup, world.stops, order, other)
        if not ((gap < gaps[2]) & (gap != gaps[0]) & (gap != gaps[1]) & (state.owner != owner)):
            continue
        if is_in_reach(world, other) and _may_exchange(world, order, other):
            if gap < gaps[0]:
                found, gaps = (other, found[0], found[1]), (gap, gaps[0], gaps[1])
            elif gap < gaps[1]:
                found, gaps = (found[0], other, found[1]), (gaps[0], gap, gaps[1])
            else:
                found, gaps = (found[0], found[1], other), (gaps[0], gaps[1], gap)
    return found


@inlined
def _may_exchange(world: World, order: int, other: int) -> bool:
    first, second = (
        world.vehicles[world.orders[order].owner],
        world.vehicles[world.orders[other].owner],
    )
    now = world.progress.now
    return may_take(first, world.stops[2 * other], now) and may_take(
        second, world.stops[2 * order], now
    )
