"""The bridge from scenarios and programs to the compiled kernel."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dataset_gen import Scenario
from gphh.fleet.kernel import world as layout
from gphh.fleet.kernel.auction import TICK
from gphh.fleet.kernel.day import simulate_programs
from gphh.fleet.kernel.insertion import POSITIONS
from gphh.fleet.kernel.interpreter import BIDDERS
from gphh.fleet.kernel.world import World
from gphh.fleet.rules import Rules
from gphh.heuristic.compiler import FIRST_CONSTANT, Library

HOUR = 3_600_000


def run_programs(
    library: Library, scenario: Scenario, rules: Rules, *, seed: int = 0, cut: bool = True
) -> NDArray[Any]:
    """Simulate one scenario with each program. Returns an OUTCOME record for each."""
    return run_world(build_world(library, scenario, rules, seed=seed, cut=cut), library)


def run_world(world: World, library: Library) -> NDArray[Any]:
    outcomes = np.zeros(len(library.headers), layout.OUTCOME)
    simulate_programs(world, library.headers, library.constants, outcomes)
    return outcomes


def build_world(
    library: Library,
    scenario: Scenario,
    rules: Rules,
    *,
    seed: int = 0,
    cut: bool = True,
    events: int = 0,
) -> World:
    """The kernel's arrays for a scenario, with room for a trace of `events` events."""
    setup = np.zeros(1, layout.SETUP)[0]
    setup["day"], setup["vehicles"] = scenario.day, scenario.vehicles
    setup["pace"] = HOUR / scenario.speed
    setup["lateness_weight"], setup["route_search"] = rules.lateness_weight, rules.route_search
    setup["reauctions"] = layout.Reauctions[rules.reauctions.upper()]
    setup["cut_long_routes"], setup["seed"] = cut, seed
    # The paper's 8 hours for its day of 4; a shorter day keeps those 4 hours to finish in.
    setup["time_limit"] = scenario.day + max(scenario.day, 4 * HOUR) if cut else np.inf

    places = [stop for order in scenario.orders for stop in (order.pickup, order.delivery)]
    numbers = [
        number for stop in (*places, (*scenario.depot, 0, scenario.day, 0)) for number in stop
    ]
    orders = np.zeros(len(scenario.orders), layout.ORDER)
    announced = np.array([order.announce for order in scenario.orders], np.float64)
    orders["auction_at"] = np.ceil(announced / TICK) * TICK

    headers = library.headers
    registers = FIRST_CONSTANT + (headers["constants"] + headers["operations"]).max(initial=0)
    return World(
        setup=setup,
        progress=np.zeros(1, layout.PROGRESS)[0],
        stops=np.array(numbers, np.float64).view(layout.STOP),
        orders=orders,
        vehicles=np.zeros(scenario.vehicles + 1, layout.VEHICLE),
        # Any vehicle may get every stop; memory that no route reaches is never touched. Beyond the
        # stops come the vehicle's own place, the depot, and spares for vectors to run into.
        routes=np.zeros((scenario.vehicles + 1, len(places) + 2 + POSITIONS), layout.VISIT),
        operations=library.operations,
        registers=_aligned_zeros(registers, BIDDERS),
        trace=np.zeros(events, layout.TRACE),
    )


def _aligned_zeros(rows: int, columns: int) -> NDArray[np.float64]:
    """An array that starts on a cache line, so that no vector load straddles two."""
    memory = np.zeros(rows * columns + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * columns].reshape(rows, columns)
