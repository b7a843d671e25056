"""Price only the insertions that could win an auction.

Many heuristics can only rise with the insertion's cost. A lower bound of that cost then gives a
lower bound of the bid, and a vehicle whose bound loses need not be priced.

While a vehicle keeps to its plan, an insertion only gets dearer: all that it could do later, it
could have done sooner and by a shorter way. So its last price, its *quote*, is a bound.
"""

import numpy as np

from gphh.fleet.kernel.bidding import bid_in, describe_unpriced, evaluate, prepare, price
from gphh.fleet.kernel.hooks import FIRST_OWN
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.terminals import OF_INSERTION
from gphh.fleet.kernel.world import MINUTE, World
from gphh.fleet.terminals import Terminal, mask
from gphh.trees.slope import steepest_slope

_COST = int(Terminal.INSERTIONCOST)
_NEVER_NEGATIVE = tuple(
    int(each)
    for each in (
        *(Terminal.INSERTIONTRAVELTIME, Terminal.INSERTIONTARDINESS, Terminal.INSERTIONOVERTIME),
        *(Terminal.PICKUPDELAY, Terminal.INSERTIONDELAY),
    )
)
_BOUNDED = mask(*map(Terminal, _NEVER_NEGATIVE))
_UNBOUNDED = OF_INSERTION & ~_BOUNDED & ~mask(Terminal.INSERTIONCOST)


@inlined
def screening_slope(world: World, program: Record) -> float:
    """How much a bid rises with a minute of the insertion's cost, or 0 if it cannot be screened.

    A matrix may have shortcuts, and a trace may show every bid. An order that would now delay a
    shared visit may be cheaper once that has begun, unless bundles forbid it then.
    """
    if (
        program.needs & _UNBOUNDED
        or program.needs >> FIRST_OWN
        or not world.setup.only_delays
        or (world.setup.loads_once and not world.setup.bundles)
        or world.setup.traces_bids
    ):
        return 0.0
    slope = steepest_slope(program, world.operations, world.registers, _COST, _BOUNDED)
    return slope if 1e-9 < slope < np.inf else 0.0


@inlined
def describe_floor(
    world: World, program: Record, index: int, order: int, lane: int, floor: float
) -> None:
    """Describe a bidder as if its insertion cost only `floor`, and delayed nothing."""
    describe_unpriced(world, program, index, order, lane)
    leeway = world.setup.leeway * (world.vehicles[index].length + 3)
    world.registers[_COST, lane] = (floor - leeway) / MINUTE
    if program.needs & _BOUNDED:
        for terminal in _NEVER_NEGATIVE:
            world.registers[terminal, lane] = -leeway / MINUTE


@inlined
def price_below(
    world: World, program: Record, index: int, order: int, lane: int, room: float
) -> tuple[bool, float]:
    """Price an insertion, unless it would raise the lane's bid by more than about `room`.

    Returns whether it did, and what the insertion costs at least. If not, the lane's floor rises.
    """
    floor = world.registers[_COST, lane]
    to_beat = (floor + room / world.progress.slope + 1e-6) * MINUTE
    prepare(world, program, index, order)
    best = price(world, program, index, order, lane, to_beat if np.isfinite(to_beat) else np.inf)
    if not best.pickup:
        world.registers[_COST, lane] = max(floor, best.cost / MINUTE - 1e-9)
    return best.pickup > 0, best.cost if best.steps >= 0 else 0.0


@step
def screen_bids(
    world: World, program: Record, order: int, first: int, count: int, owner: int, lowest: float
) -> float:
    """Find the bids of some vehicles, given the `lowest` so far, and return the new lowest.

    A vehicle that cannot win may be left with a bid that is too low, but that loses too.
    """
    fleet, quotes = (
        world.vehicles[first : first + count],
        world.quotes[order % len(world.quotes), first:],
    )
    for lane in range(count):
        vehicle, quote = fleet[lane], quotes[lane]
        vehicle.is_priced = vehicle.sits_out or first + lane == owner
        if not vehicle.is_priced:
            # An idle vehicle's plan changes with the time of day.
            holds = vehicle.length > 0 and quote.order == order and quote.version == vehicle.version
            describe_floor(world, program, first + lane, order, lane, quote.floor if holds else 0.0)
    # The slope is only a guide. The heuristic itself confirms who has lost, and the rest is priced.
    is_first_round = True
    while True:
        evaluate(world, program, count)
        for lane in range(count):
            vehicle = fleet[lane]
            vehicle.bid = bid_in(world, program, lane)
            if vehicle.is_priced and not vehicle.sits_out and first + lane != owner:
                lowest = np.fmin(lowest, vehicle.bid)
        expected, is_settled = lowest, True
        for lane in range(count):
            vehicle = fleet[lane]
            if vehicle.is_priced or vehicle.bid > lowest:
                continue
            is_settled = False
            if is_first_round and vehicle.bid > expected:
                continue
            room, floor = (
                expected - vehicle.bid if is_first_round else np.inf,
                world.registers[_COST, lane],
            )
            vehicle.is_priced, cost = price_below(world, program, first + lane, order, lane, room)
            if vehicle.length > 0:
                quotes[lane].order, quotes[lane].version, quotes[lane].floor = (
                    order,
                    vehicle.version,
                    cost,
                )
            if cost == np.inf:
                vehicle.sits_out = vehicle.is_priced = True
            elif vehicle.is_priced:
                expected = np.fmin(
                    expected,
                    vehicle.bid + (world.registers[_COST, lane] - floor) * world.progress.slope,
                )
        if is_settled:
            return lowest
        is_first_round = False
