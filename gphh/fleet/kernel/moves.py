"""The solver's random moves. Each leaves the routes valid, if perhaps worse."""

import numpy as np

from gphh.fleet.kernel.chance import draw
from gphh.fleet.kernel.jit import Array, inlined, step
from gphh.fleet.kernel.loads import is_overloaded
from gphh.fleet.kernel.routes import schedule, unlikeness
from gphh.fleet.kernel.solver_state import SolverState, put_in, put_in_best, take_out
from gphh.fleet.kernel.world import NOBODY

_MOST_RUINED = 5
_TABU_SHARE = 0.04  # Of the waiting orders, which is 2% of their stops.


@step
def make_move(state: SolverState) -> None:
    search, waiting = state.search, state.waiting
    kind = draw(search, 4) if search.waiting > 0 and search.stop > search.first + 1 else 0
    if kind == 0:
        index = search.first + draw(search, search.stop - search.first)
        for _ in range(1 + draw(search, 3)):
            _shift_stop(state, index)
        return
    count = min(kind if kind < 3 else 2 + draw(search, _MOST_RUINED - 1), search.waiting)
    _choose_related(state, count)
    for order in waiting[:count]:
        take_out(state, order)
    owner = state.placements[waiting[0]].owner
    if count == 1:  # Relocate an order.
        put_in(state, waiting[0], search.first, search.stop, owner, np.inf)
    elif kind == 2:  # Swap: an order takes another's vehicle, and that one goes where it fits.
        put_in(state, waiting[1], owner, owner + 1, NOBODY, np.inf)
        put_in(state, waiting[0], search.first, search.stop, owner, np.inf)
    else:  # Rebuild with several, in random order.
        for place in range(count):
            _swap(state, place, place + draw(search, count - place))
            put_in_best(state, waiting[place], np.inf)


@inlined
def _choose_related(state: SolverState, count: int) -> None:
    """Bring a random order that is not tabu, and others like it, to the front of `waiting`."""
    search, waiting = state.search, state.waiting
    tenure = max(1.0, _TABU_SHARE * search.waiting)
    for _ in range(3):  # With few orders all may be tabu.
        _swap(state, 0, draw(search, search.waiting))
        if search.moves - state.placements[waiting[0]].moved_at >= tenure:
            break
    for place in range(1, count):
        best, least = place, np.inf
        for _ in range(1 + search.waiting // 3):
            other = place + draw(search, search.waiting - place)
            unlike = unlikeness(state.setup, state.stops, waiting[0], waiting[other])
            if unlike < least:
                best, least = other, unlike
        _swap(state, place, best)


@inlined
def _swap(state: SolverState, a: int, b: int) -> None:
    state.waiting[a], state.waiting[b] = state.waiting[b], state.waiting[a]


@step
def _shift_stop(state: SolverState, index: int) -> None:
    """Move one stop towards a random position, as far as its partner and the loads let it."""
    vehicle, route = state.vehicles[index], state.routes[index]
    free = vehicle.length + 1 - vehicle.first_free
    if free < 2:
        return
    position = vehicle.first_free + draw(state.search, free)
    target = vehicle.first_free + draw(state.search, free)
    way, spare = (1 if target > position else -1), vehicle.length + 2
    while position != target and route[position + way].stop // 2 != route[position].stop // 2:
        _swap_visits(route, position, position + way, spare)
        if is_overloaded(state.setup, state.stops, vehicle, route):
            _swap_visits(route, position, position + way, spare)
            break
        position += way
    for visit in route[vehicle.first_free : spare]:
        visit.drive = np.nan
    schedule(state.setup, vehicle, route)
    state.statuses[index].edited = True


@inlined
def _swap_visits(route: Array, a: int, b: int, spare: int) -> None:
    route[spare] = route[a]
    route[a] = route[b]
    route[b] = route[spare]
