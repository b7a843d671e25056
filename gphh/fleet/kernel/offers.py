"""Which orders are offered again, and when."""

import numpy as np

from gphh.fleet.kernel.bidding import value_of_own
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.movement import advance
from gphh.fleet.kernel.routes import is_waiting
from gphh.fleet.kernel.world import MINUTE, NOBODY, Reauctions, World

_RECENT = 1 * MINUTE


@inlined
def next_to_reconsider(world: World) -> tuple[int, float]:
    """The next vehicle to consider a re-auction, and when."""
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
    chosen, highest = NOBODY, 0.0
    for visit in route[vehicle.first_free : vehicle.length + 1]:
        order = visit.stop // 2
        state = world.orders[order]
        if visit.stop % 2 == 1 or state.award == newest:
            continue
        if world.setup.reauctions == Reauctions.ORIGINAL and now - state.last_auction > _RECENT:
            continue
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
        if still_waits(world, order):
            return order
        if order == progress.oldest_waiting and world.orders[order].owner != NOBODY:
            progress.oldest_waiting += 1
    progress.sweep_order = progress.oldest_waiting
    period = world.setup.sweep_every
    progress.sweep_at = (np.floor(progress.now / period) + 1) * period
    if progress.oldest_waiting == len(world.orders):
        progress.sweep_at = np.inf
    return NOBODY


@step
def still_waits(world: World, order: int) -> bool:
    """Whether an order has an owner, which is then advanced, and its pickup has not begun."""
    owner = world.orders[order].owner
    if owner == NOBODY:
        return False
    advance(world, owner)
    return is_waiting(world.vehicles[owner], world.routes[owner], order)
