"""The baselines' solver: first fit decreasing, then step-counting hill climbing with tabu.

A step is a random move followed by a full route search in the routes that it touched. It is worth
hundreds of the paper's single moves, so the bound is renewed every 20 steps and not every 400.
"""

import numpy as np

from gphh.fleet.kernel.budgets import spend
from gphh.fleet.kernel.clock import milliseconds
from gphh.fleet.kernel.jit import Record, inlined, step
from gphh.fleet.kernel.movement import advance
from gphh.fleet.kernel.moves import make_move
from gphh.fleet.kernel.route_search import LEAST_GAIN, improve_route
from gphh.fleet.kernel.solver_state import (
    SolverState,
    accept,
    keep_as_best,
    put_in_best,
    reject,
    trial_cost,
)
from gphh.fleet.kernel.world import MINUTE, World

_STEP_COUNT = 20
_OSCILLATION = 2 * MINUTE  # How far above the best the bound is lifted when the search is stuck.


@step
def solve(
    world: World, state: SolverState, first: int, stop: int, fresh: int, budget: Record
) -> float:
    """Plan a range of vehicles, with the `fresh` orders that stand first in `state.waiting`.

    Leaves the best routes in its state, and returns what they cost more than the real ones. That is
    infinite if a fresh order is declined.
    """
    before = _copy_in(world, state, first, stop, fresh)
    declined = _place_fresh(world, state, fresh)
    best = before + _settle(state, budget.searches)
    accept(state)
    keep_as_best(state)
    current = bound = best
    steps_without_gain, last_gain_at = 0, milliseconds()
    while steps_without_gain < budget.steps or milliseconds() - last_gain_at < budget.milliseconds:
        spend(state.search, 100 + state.search.waiting + 4 * world.progress.longest_route)
        state.search.left_out = 0
        make_move(state)
        cost = np.inf if state.search.left_out else current + _settle(state, True)
        steps_without_gain += 1
        if cost > max(current, bound):
            reject(state)
        else:
            accept(state)
            current = cost
        if current < best - LEAST_GAIN:
            keep_as_best(state)
            best = bound = current
            steps_without_gain, last_gain_at = 0, milliseconds()
        elif steps_without_gain % _STEP_COUNT == 0:
            # The bound swings between letting the search wander and making it descend.
            wander = steps_without_gain // _STEP_COUNT % 3 == 1
            bound = best + _OSCILLATION if wander else best
    return np.inf if declined else best - before


@inlined
def _place_fresh(world: World, state: SolverState, fresh: int) -> int:
    """Returns how many are declined, and strikes those from the waiting."""
    search, kept = state.search, 0
    for place in range(search.waiting):
        order = state.waiting[place]
        if place < fresh:
            spend(search, search.stop - search.first + world.progress.longest_route)
        if place >= fresh or put_in_best(state, order, world.setup.reserve * MINUTE):
            state.waiting[kept], kept = order, kept + 1
    declined: int = search.waiting - kept
    search.waiting = kept
    return declined


@inlined
def _copy_in(world: World, state: SolverState, first: int, stop: int, fresh: int) -> float:
    """Take the vehicles as they are now, and return the cost of their plans."""
    search, total = state.search, 0.0
    search.first, search.stop, search.waiting = first, stop, fresh
    for index in range(first, stop):
        advance(world, index)
        vehicle, status = world.vehicles[index], state.statuses[index]
        state.vehicles[index] = vehicle
        for position in range(vehicle.length + 2):
            visit = world.routes[index, position]
            state.routes[index, position] = visit
            if vehicle.first_free <= position <= vehicle.length and visit.stop % 2 == 0:
                state.waiting[search.waiting] = visit.stop // 2
                search.waiting += 1
        status.cost = trial_cost(state, index)
        status.edited = True
        total += status.cost
    return total


@step
def _settle(state: SolverState, searches: bool) -> float:
    """Search the edited routes, and return what they cost more than the accepted ones."""
    change = 0.0
    for index in range(state.search.first, state.search.stop):
        if state.statuses[index].edited:
            if searches:
                improve_route(state.setup, state.stops, state.vehicles, state.routes, index)
            change += trial_cost(state, index) - state.statuses[index].cost
    return change
