"""An auction whose bids take time, computed on a few shared solver slots."""

import numpy as np

from gphh.fleet.kernel.accounts import change_owner
from gphh.fleet.kernel.auction import award, is_declined, lowest_bidder, open_auction
from gphh.fleet.kernel.bidding import has_fitted, lone_bid
from gphh.fleet.kernel.clock import milliseconds
from gphh.fleet.kernel.jit import Array, Record, entry, inlined
from gphh.fleet.kernel.loads import may_take
from gphh.fleet.kernel.movement import advance
from gphh.fleet.kernel.offers import still_waits
from gphh.fleet.kernel.solver import solve
from gphh.fleet.kernel.solver_state import SolverState
from gphh.fleet.kernel.trace import note
from gphh.fleet.kernel.walking import cheapest_walk
from gphh.fleet.kernel.world import MINUTE, NOBODY, Event, World, record

TIMING = record(
    latency="f8",  # What every computation takes; NaN for as long as it really does.
    bid_delay="f8",
    by_solver="?",  # Whether the solver bids, and not the heuristic.
    next_bidder="i8",  # An auction that closes early leaves the turn to those that it missed.
)
SLOT = record(free_at="f8", order="i8")  # The order that it computes a bid for, or NOBODY.
BID = record(vehicle="i8", bid="f8", arrives="f8", sits_out="?")
BID_TIMES = record(count="i8", total="f8", squares="f8")  # One for each route length.
AUCTION = record(
    order="i8",
    owner="i8",
    deadline="f8",
    bids="i8",  # Begun so far. When the first, the second and the last of them arrive:
    first="f8",
    second="f8",
    last="f8",
    closes_at="f8",  # As far as those bids tell.
)


@entry
def begin_auction(world: World, auction: Record, bids: Array, owner_bid: float) -> None:
    open_auction(world, auction.order, auction.owner)
    auction.first = auction.second = auction.closes_at = np.inf
    auction.last = world.progress.now
    if auction.owner != NOBODY:
        _add_bid(auction, bids, auction.owner, owner_bid, world.progress.now)


@entry
def compute_bids(
    world: World,
    state: SolverState,
    program: Record,
    budget: Record,
    timing: Record,
    slots: Array,
    times: Array,
    auction: Record,
    bids: Array,
    start: float,
    until: float,
) -> None:
    """Compute bids, each on the first free slot, for as long as they can begin by `until`."""
    while auction.bids < len(bids):
        index = (timing.next_bidder + (timing.next_bidder == auction.owner)) % len(bids)
        slot = slots[0]
        for other in slots:
            slot = other if other.free_at < slot.free_at else slot
        start = max(start, slot.free_at)
        if start > min(until, auction.closes_at):
            return
        world.progress.now = np.ceil(start)
        if may_take(world.vehicles[index], world.stops[2 * auction.order], world.progress.now):
            bid, taken = _timed_bid(world, state, program, budget, timing, index, auction.order)
            tally = times[world.vehicles[index].length]
            tally.count += 1
            tally.total, tally.squares = tally.total + taken, tally.squares + taken * taken
            taken = taken if np.isnan(timing.latency) else timing.latency
            slot.free_at, slot.order = start + taken + timing.bid_delay, auction.order
            fits = bid < np.inf if timing.by_solver else has_fitted(world, index)
            _add_bid(auction, bids, index, bid, slot.free_at if fits else np.inf)
        else:
            _add_bid(auction, bids, index, np.nan, np.inf)
        timing.next_bidder = (index + 1) % len(bids) if auction.bids < len(bids) else 0


@inlined
def _timed_bid(
    world: World,
    state: SolverState,
    program: Record,
    budget: Record,
    timing: Record,
    index: int,
    order: int,
) -> tuple[float, float]:
    """A vehicle's bid, and the milliseconds that it took."""
    advance(world, index)
    began = milliseconds()
    if timing.by_solver:
        state.waiting[0] = order
        bid = solve(world, state, index, index + 1, 1, budget) / MINUTE
    else:
        bid = lone_bid(world, program, index, order)
    return bid, milliseconds() - began


@entry
def close_auction(world: World, auction: Record, bids: Array, slots: Array) -> int:
    """Award the order among the bids that have arrived, and return the winner, or NOBODY."""
    for slot in slots:
        if slot.order == auction.order:  # Who still computes for it gives up.
            slot.free_at, slot.order = min(slot.free_at, auction.closes_at), NOBODY
    arrived = 0
    for bid in bids[: auction.bids]:
        if bid.arrives <= auction.closes_at:
            if world.setup.traces_bids:
                note(world, Event.BID, bid.vehicle, auction.order, bid.bid)
            bids[arrived] = bid
            arrived += 1
    if world.orders[auction.order].owner != auction.owner:  # Replanning has moved it meanwhile.
        return int(auction.owner)
    if auction.owner == NOBODY:
        if is_declined(bids[:arrived], world.setup.reserve):
            change_owner(world, auction.order, NOBODY)
            return NOBODY
        best = bids[lowest_bidder(bids[:arrived], NOBODY, world.progress)]
    elif still_waits(world, auction.order):
        best = bids[lowest_bidder(bids[:arrived], 0, world.progress)]
    else:  # Its pickup began meanwhile, so the owner, whose bid came first, keeps it.
        best = bids[0]
    advance(world, best.vehicle)
    if auction.owner not in (NOBODY, best.vehicle) and not _still_fits(world, best, auction.order):
        best = bids[0]
    award(world, auction.order, auction.owner, best.vehicle, best.bid, False)
    return int(best.vehicle)


@inlined
def _still_fits(world: World, bid: Record, order: int) -> bool:
    if not world.setup.shifts_bind:
        return True
    vehicle, route = world.vehicles[bid.vehicle], world.routes[bid.vehicle]
    return cheapest_walk(world.setup, world.stops, vehicle, route, 2 * order, np.inf).pickup > 0


@inlined
def _add_bid(auction: Record, bids: Array, vehicle: int, value: float, arrives: float) -> None:
    """The paper's criterion: two bids, and either all bids or the deadline.

    The bid of a vehicle that sits out never arrives, and is not waited for.
    """
    bid = bids[auction.bids]
    bid.vehicle, bid.bid, bid.arrives = vehicle, value, arrives
    auction.bids += 1
    if arrives < np.inf:
        auction.second = min(auction.second, max(auction.first, arrives))
        auction.first, auction.last = min(auction.first, arrives), max(auction.last, arrives)
    auction.closes_at = max(auction.deadline, auction.second)
    if auction.bids == len(bids):
        auction.closes_at = min(auction.closes_at, auction.last)
