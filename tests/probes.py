"""Ways into the kernel's steps, from a state that a test sets up."""

import numpy as np

from gphh.fleet import bridge
from gphh.fleet.kernel import day
from gphh.fleet.kernel.bidding import lone_bid
from gphh.fleet.kernel.jit import entry
from gphh.fleet.kernel.route_search import improve_route
from gphh.fleet.kernel.routes import put_stop, schedule
from gphh.fleet.terminals import TERMINALS
from gphh.trees import interpreter
from gphh.trees.compiler import compile_tree, link


@entry
def _run(program, operations, constants, registers, bidders):
    interpreter.load_constants(program, constants, registers)
    interpreter.run(program, operations, registers, bidders)


def kernel_bids(heuristic, bidders):
    """The bids for up to 16 dictionaries of terminals."""
    library = link([compile_tree(heuristic)])
    program = library.headers[0]
    registers = np.zeros((len(TERMINALS) + 2 * heuristic.size, interpreter.LANES))
    for lane, terminals in enumerate(bidders):
        registers[: len(TERMINALS), lane] = [terminals[name] for name in TERMINALS]
    _run(program, library.operations, library.constants, registers, len(bidders))
    return registers[program["result"], : len(bidders)].tolist()


@entry
def _probe(world, program, constants, stops, x, y, now, service_end, order, searches):
    interpreter.load_constants(program, constants, world.registers)
    day.begin_day(world)
    vehicle, route = world.vehicles[0], world.routes[0]
    vehicle.length, vehicle.first_free = len(stops), 1 + (service_end > now)
    route[0].x, route[0].y, route[0].start, route[0].end = x, y, now, now
    for position in range(1, len(stops) + 2):
        stop = stops[position - 1] if position <= len(stops) else vehicle.home
        put_stop(route[position], world.stops, stop)
        route[position].drive = np.nan
    if service_end > now:
        route[1].drive, route[1].start, route[1].end = (
            0,
            service_end - route[1].service,
            service_end,
        )
    schedule(world.setup, vehicle, route)
    if searches:
        improve_route(world.setup, world.stops, world.vehicles, world.routes, 0)
    return lone_bid(world, program, 0, order)


class Bidder:
    """One vehicle of a scenario, put into any state."""

    def __init__(self, heuristic, scenario, rules):
        self._library = link([compile_tree(heuristic)])
        self._library.headers["needs"] = 2 ** TERMINALS["arrivalrate"] - 1  # All but the fleet's.
        self._world = bridge.build_world(self._library, scenario, rules)

    def bid(self, now, place, route, service_end, order, *, searches=False):
        """The bid and the terminals. With `searches`, `route` is first improved, in place."""
        program, constants = self._library.headers[0], self._library.constants
        state = map(float, (*place, now, service_end or 0))
        bid = _probe(self._world, program, constants, np.array(route, int), *state, order, searches)
        route[:] = self._world.routes["stop"][0, 1 : len(route) + 1].tolist()
        return bid, dict(zip(TERMINALS, self._world.registers[:, 0].tolist(), strict=False))
