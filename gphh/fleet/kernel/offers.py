"""Which orders are offered again, and when."""

import numpy as np

from gphh.fleet.kernel.bidding import value_of_own
from gphh.fleet.kernel.budgets import FULL_ROUTE, reach
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.movement import advance
from gphh.fleet.kernel.routes import is_waiting
from gphh.fleet.kernel.world import MINUTE, NOBODY, Reauctions, World

_RECENT = 1 * MINUTE


@inlined
def next_to_reconsider(world: World, last: int) -> tuple[int, float]:
    """The next vehicle to consider a re-auction, and when. `last` has just done so, or is NOBODY.

    Many may be due at one instant. They go in order, so the search begins after the last.
    """
    for index in range(last + 1, world.setup.vehicles if last != NOBODY else 0):
        if world.vehicles[index].reconsider_at == world.progress.now:
            return index, world.progress.now
    first, earliest = NOBODY, np.inf
    for index in range(world.setup.vehicles):
        if world.vehicles[index].reconsider_at < earliest:
            first, earliest = index, world.vehicles[index].reconsider_at
    return first, earliest


@step
def choose_offer(world: World, program: Record, index: int) -> tuple[int, float]:
    """The order that a vehicle wants to auction again and its own bid, or NOBODY."""
    advance(world, index)
    vehicle, route, now = world.vehicles[index], world.routes[index], world.progress.now
    newest = -1
    for visit in route[1 : vehicle.length + 1]:
        if visit.stop % 2 == 0:
            newest = max(newest, world.orders[visit.stop // 2].award)
    chosen, highest, tries = NOBODY, 0.0, reach(vehicle) // 2
    for visit in route[vehicle.first_free : vehicle.length + 1]:
        order = visit.stop // 2
        state = world.orders[order]
        if visit.stop % 2 == 1 or state.award == newest:
            continue
        if world.setup.reauctions == Reauctions.ORIGINAL and now - state.last_auction > _RECENT:
            continue
        if not tries:
            world.setup.over_budget = True
            break
        tries -= 1
        value = value_of_own(world, program, index, order)
        is_older = chosen != NOBODY and state.award < world.orders[chosen].award
        if value > highest or (value == highest and is_older):
            chosen, highest = order, value
    if chosen != NOBODY and now - world.orders[chosen].last_kept <= _RECENT:
        chosen = NOBODY
    return chosen, highest


@step
def next_in_sweep(world: World) -> int:
    """The next waiting order of the present sweep, or NOBODY once the next sweep is set."""
    progress = world.progress
    while progress.sweep_order < progress.announced:
        order = int(progress.sweep_order)
        progress.sweep_order += 1
        state = world.orders[order]
        if is_in_reach(world, order) or may_yet_be_taken(world, order):
            state.dormant = False
            return order
        state.dormant = state.owner != NOBODY and not world.setup.is_live
        if (
            order == progress.oldest_waiting
            and (state.owner != NOBODY or state.declined)
            and not still_waits(world, order)
        ):
            progress.oldest_waiting += 1
    progress.sweep_order = progress.oldest_waiting
    period = world.setup.sweep_every
    progress.sweep_at = (np.floor(progress.now / period) + 1) * period
    if progress.oldest_waiting == len(world.orders):
        progress.sweep_at = np.inf
    return NOBODY


@inlined
def may_yet_be_taken(world: World, order: int) -> bool:
    """A declined order is offered again for as long as its pickup's window and a shift last."""
    pickup = world.stops[2 * order]
    is_in_time = world.progress.now <= min(pickup.close, pickup.last_shift)
    return bool(world.orders[order].declined and is_in_time)


@step
def still_waits(world: World, order: int) -> bool:
    """Whether an order has an owner, which is then advanced, and its pickup has not begun."""
    return _waits(world, order, False)


@inlined
def is_in_reach(world: World, order: int) -> bool:
    """Like `still_waits`, but not for a pickup that lies far down a long route."""
    return _waits(world, order, True)


@inlined
def _waits(world: World, order: int, is_budgeted: bool) -> bool:
    owner = world.orders[order].owner
    if owner == NOBODY:
        return False
    advance(world, owner)
    vehicle = world.vehicles[owner]
    world.setup.over_budget |= is_budgeted and vehicle.length > FULL_ROUTE
    stops = reach(vehicle) if is_budgeted else vehicle.length
    return is_waiting(vehicle, world.routes[owner], order, stops)
