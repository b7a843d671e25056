"""Two vehicles exchange a waiting order each, where neither would take the other's as well."""

import numpy as np

from gphh.fleet.kernel.auction import trade
from gphh.fleet.kernel.bidding import (
    bid_in,
    describe_bidder,
    describe_unpriced,
    evaluate,
    has_fitted,
    value_of_own,
)
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.loads import may_take
from gphh.fleet.kernel.offers import is_in_reach, still_waits
from gphh.fleet.kernel.routes import draft_without, sketch_without, unlikeness
from gphh.fleet.kernel.screening import describe_floor, price_below
from gphh.fleet.kernel.terminals import OF_STOPS
from gphh.fleet.kernel.trace import note
from gphh.fleet.kernel.world import NOBODY, SWAPS, Event, World

_LEAST_GAIN = 1e-6
_ORDERS = 1 << 20  # More than a day has, so that one number can name two.


@step
def choose_partner(world: World, program: Record, order: int) -> int:
    """Of the waiting orders most like this one, the best to exchange it for, or NOBODY.

    An exchange gains if the two vehicles' bids for each other's orders, each without its own, sum
    to less than their bids for their own.
    """
    if not still_waits(world, order):
        return NOBODY
    others = _most_alike(world, order)
    if others[0] == NOBODY:
        return NOBODY
    own = value_of_own(world, program, world.orders[order].owner, order)
    for other in others:
        if other != NOBODY:
            value_of_own(world, program, world.orders[other].owner, other)
    # Lane k is this order's owner with the kth other in its place, and lane 3 + k the reverse.
    hopeful = (1 << (others[0] != NOBODY) + (others[1] != NOBODY) + (others[2] != NOBODY)) - 1
    priced, is_screened = 0, world.progress.slope > 0
    for lane in range(6 if is_screened else 0):
        if hopeful >> lane % 3 & 1:
            _describe_swap(world, program, _swap(order, others, lane), lane)
    # The sides take turns, first as far as an exchange might gain, and then in full.
    for turn in range(5):
        if turn > 1 or is_screened:
            evaluate(world, program, 6)
        rooms = (
            _gain(world, program, own, others, 0),
            _gain(world, program, own, others, 1),
            _gain(world, program, own, others, 2),
        )
        for place in range(3 if is_screened or turn > 1 else 0):
            hopeful &= ~((rooms[place] <= _LEAST_GAIN) << place)
        if not hopeful or not (hopeful | hopeful << 3) & ~priced:
            break
        drafted = NOBODY
        for lane in range(3 * (turn % 2), 3 * (turn % 2) + 3):
            if hopeful >> lane % 3 & 1 and not priced >> lane & 1:
                swap = _swap(order, others, lane)
                if swap[0] != drafted:
                    drafted = swap[0]
                    draft_without(
                        world.setup,
                        world.vehicles,
                        world.routes,
                        world.orders[drafted].owner,
                        drafted,
                    )
                priced |= (
                    _price_swap(world, program, swap, lane, rooms[lane % 3] if turn < 2 else np.inf)
                    << lane
                )
    best, best_gain = NOBODY, _LEAST_GAIN
    for place in range(3):
        if (hopeful & priced & priced >> 3) >> place & 1 and rooms[place] > best_gain:
            best, best_gain = others[place], rooms[place]
    return best


@inlined
def _swap(order: int, others: tuple[int, int, int], lane: int) -> tuple[int, int]:
    """The order that a lane's vehicle gives up, and the one that it takes."""
    return (order, others[lane]) if lane < 3 else (others[lane - 3], order)


@inlined
def _gain(
    world: World, program: Record, own: float, others: tuple[int, int, int], place: int
) -> float:
    """Of one exchange; at most this, until both its lanes are priced."""
    theirs: float = world.orders[others[place]].value
    return (own - bid_in(world, program, place)) + (theirs - bid_in(world, program, 3 + place))


@inlined
def _quote(world: World, swap: tuple[int, int]) -> Record:
    return world.quotes[swap[0] % len(world.quotes), world.setup.vehicles + swap[1] % SWAPS]


@inlined
def _describe_swap(world: World, program: Record, swap: tuple[int, int], lane: int) -> None:
    """By its quote. That holds for as long as the vehicle would have driven the same without."""
    owner, quote = world.orders[swap[0]].owner, _quote(world, swap)
    holds = (
        quote.order == swap[0] * _ORDERS + swap[1]
        and quote.version == world.vehicles[owner].version
    )
    holds &= quote.at == world.progress.now or world.routes[owner, 1].stop != 2 * swap[0]
    if program.needs & OF_STOPS:
        draft = draft_without(world.setup, world.vehicles, world.routes, owner, swap[0])
    else:
        draft = sketch_without(world.vehicles, world.routes, owner)
    describe_floor(world, program, draft, swap[1], lane, quote.floor if holds else 0.0)


@inlined
def _price_swap(
    world: World, program: Record, swap: tuple[int, int], lane: int, room: float
) -> bool:
    """The draft must be made. Returns whether the lane's bid will be exact."""
    draft = world.setup.vehicles
    if not world.progress.slope:
        describe_bidder(world, program, draft, swap[1], lane)
        return has_fitted(world, draft)
    if program.needs & OF_STOPS:  # The draft must be measured.
        describe_unpriced(world, program, draft, swap[1], lane)
    quote, owner = _quote(world, swap), world.orders[swap[0]].owner
    is_priced, quote.floor = price_below(world, program, draft, swap[1], lane, room)
    quote.order, quote.version = swap[0] * _ORDERS + swap[1], world.vehicles[owner].version
    quote.at = world.progress.now
    return is_priced


@step
def exchange(world: World, order: int, other: int) -> None:
    """Exchange two waiting orders of advanced vehicles, unless `other` is NOBODY.

    In real time they may have changed hands since they were chosen.
    """
    if other == NOBODY or not _may_exchange(world, order, other):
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
