"""The bridge from scenarios and programs to the compiled kernel."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dataset_gen import Scenario, Stop
from dataset_gen.limits import HOUR, MINUTE
from gphh.fleet.conditions import DEFAULT, Conditions
from gphh.fleet.kernel import world as layout
from gphh.fleet.kernel.auction import TICK
from gphh.fleet.kernel.day import simulate_programs
from gphh.fleet.kernel.insertion import POSITIONS
from gphh.fleet.kernel.interpreter import BIDDERS
from gphh.fleet.kernel.world import World
from gphh.fleet.rules import Rules
from gphh.heuristic.compiler import FIRST_CONSTANT, Library


def run_programs(
    library: Library, scenario: Scenario, rules: Rules, conditions: Conditions = DEFAULT
) -> NDArray[Any]:
    """Simulate one scenario with each program. Returns an OUTCOME record for each."""
    return run_world(build_world(library, scenario, rules, conditions), library)


def run_world(world: World, library: Library) -> NDArray[Any]:
    outcomes = np.zeros(len(library.headers), layout.OUTCOME)
    simulate_programs(world, library.headers, library.constants, outcomes)
    return outcomes


def build_world(
    library: Library,
    scenario: Scenario,
    rules: Rules,
    conditions: Conditions = DEFAULT,
    *,
    events: int = 0,
) -> World:
    """The kernel's arrays for a scenario, with room for a trace of `events` events."""
    orders = np.zeros(len(scenario.orders), layout.ORDER)
    announced = np.array([order.announce for order in scenario.orders], np.float64)
    orders["auction_at"] = np.ceil(announced / TICK) * TICK

    headers = library.headers
    registers = FIRST_CONSTANT + (headers["constants"] + headers["operations"]).max(initial=0)
    return World(
        setup=_setup(scenario, rules, conditions),
        progress=np.zeros(1, layout.PROGRESS)[0],
        stops=_stops(scenario, rules),
        orders=orders,
        vehicles=np.zeros(scenario.vehicles + 1, layout.VEHICLE),
        # Any vehicle may get every stop; memory that no route reaches is never touched. Beyond the
        # stops come the vehicle's own place, the depot, and spares for vectors to run into.
        routes=np.zeros((scenario.vehicles + 1, 2 * len(orders) + 2 + POSITIONS), layout.VISIT),
        operations=library.operations,
        registers=_aligned_zeros(registers, BIDDERS),
        trace=np.zeros(events, layout.TRACE),
    )


def _setup(scenario: Scenario, rules: Rules, conditions: Conditions) -> Any:
    values = {
        "day": scenario.day,
        "pace": HOUR / scenario.speed,
        "vehicles": scenario.vehicles,
        "lateness_weight": rules.lateness_weight,
        "reauctions": layout.Reauctions[rules.reauctions.upper()],
        "route_search": rules.route_search,
        "hasty": bool(rules.pickup_haste or rules.delivery_haste),
        "sweep_every": round(rules.offer_every * MINUTE) or np.inf,
        "exchanges": rules.exchanges,
        "cut_long_routes": conditions.cut,
        "route_limit": 0,
        "time_limit": _time_limit(scenario, conditions),
        "seed": conditions.seed,
    }
    return np.array([tuple(values[name] for name in layout.SETUP.fields or ())], layout.SETUP)[0]


def _time_limit(scenario: Scenario, conditions: Conditions) -> float:
    if conditions.cut:
        # The paper's 8 hours (10 in real time) for its day of 4. Shorter days get as much more.
        return scenario.day + max(scenario.day, 4 * HOUR) * (1.5 if conditions.realtime else 1)
    # Time enough for one vehicle to serve all, twice over. It ends orders being passed on for ever.
    stops = [stop for order in scenario.orders for stop in (order.pickup, order.delivery)]
    reach = (
        max(math.dist(scenario.depot, (stop.x, stop.y)) for stop in stops) * HOUR / scenario.speed
    )
    begun = max(scenario.day, scenario.orders[-1].announce, *(stop.open for stop in stops))
    return 2 * (begun + HOUR + sum(stop.service + math.ceil(2 * reach) for stop in stops))


def _stops(scenario: Scenario, rules: Rules) -> NDArray[Any]:
    places = [stop for order in scenario.orders for stop in (order.pickup, order.delivery)]
    places.append(Stop(*scenario.depot, open=0, close=scenario.day, service=0))
    stops = np.zeros(len(places), layout.STOP)
    for name, column in zip(Stop._fields, zip(*places, strict=True), strict=True):
        stops[name] = column
    stops["due"] = stops["close"] + stops["service"] * (rules.lateness_at == "start")
    stops["haste"][:-1:2], stops["haste"][1::2] = rules.pickup_haste, rules.delivery_haste
    return stops


def _aligned_zeros(rows: int, columns: int) -> NDArray[np.float64]:
    """An array that starts on a cache line, so that no vector load straddles two."""
    memory = np.zeros(rows * columns + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * columns].reshape(rows, columns)
