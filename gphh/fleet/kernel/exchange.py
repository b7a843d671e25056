"""Two vehicles exchange a waiting order each, where neither would take the other's as well."""

import numpy as np

from gphh.fleet.kernel.auction import trade
from gphh.fleet.kernel.bidding import bid_in, describe_bidder, evaluate
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.loads import may_take
from gphh.fleet.kernel.offers import still_waits
from gphh.fleet.kernel.routes import draft_without, unlikeness
from gphh.fleet.kernel.trace import note
from gphh.fleet.kernel.world import NOBODY, Event, World

_CANDIDATES = 3
_LEAST_GAIN = 1e-6


@step
def choose_partner(world: World, program: Record, order: int) -> int:
    """Of the waiting orders most like this one, the best to exchange it for, or NOBODY.

    An exchange gains if the two vehicles' bids for each other's orders, each without its own, sum
    to less than their bids for their own. This order's owner must be advanced.
    """
    best, best_gain, unlike = NOBODY, _LEAST_GAIN, -1.0
    for _ in range(_CANDIDATES):
        other, unlike = _next_most_alike(world, order, unlike)
        if other == NOBODY:
            break
        for side in range(2):
            own, offered = (order, other) if side == 0 else (other, order)
            owner = world.orders[own].owner
            draft = draft_without(world.setup, world.vehicles, world.routes, owner, own)
            for lane in range(2):
                describe_bidder(world, program, draft, offered if lane else own, 2 * side + lane)
        evaluate(world, program, 4)
        gain = bid_in(world, program, 0) - bid_in(world, program, 1)
        gain += bid_in(world, program, 2) - bid_in(world, program, 3)
        if gain > best_gain:
            best, best_gain = other, gain
    return best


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
def _next_most_alike(world: World, order: int, beyond: float) -> tuple[int, float]:
    """Another vehicle's waiting order whose pickup is nearest in place and time, past `beyond`."""
    owner = world.orders[order].owner
    best, least = NOBODY, np.inf
    for other in range(world.progress.oldest_waiting, world.progress.announced):
        unlike = unlikeness(world.setup, world.stops, order, other)
        is_closer = beyond < unlike < least and world.orders[other].owner != owner
        if is_closer and still_waits(world, other) and _may_exchange(world, order, other):
            best, least = other, unlike
    return best, least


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
