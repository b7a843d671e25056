"""Drive one simulation step by step."""

from functools import cache
from typing import Any

import numpy as np
from numba import typeof

from dataset_gen import generate
from gphh.fleet import bridge
from gphh.fleet.builtin import INSERTION
from gphh.fleet.conditions import Conditions, RealTime
from gphh.fleet.kernel import entries
from gphh.fleet.kernel.world import OUTCOME, World
from gphh.fleet.policy import Policy
from gphh.fleet.realtime.central import Central
from gphh.fleet.realtime.contract_net import ContractNet
from gphh.fleet.realtime.planner import Planner
from gphh.fleet.realtime.timeline import Timeline
from gphh.fleet.result import BidTimes
from gphh.fleet.rules import Rules
from gphh.trees.compiler import Library, compile_tree, link

_INSTANT = RealTime(latency=0.0)


def drive(
    world: World, library: Library, policy: Policy, options: RealTime | None
) -> tuple[Any, tuple[BidTimes, ...]]:
    """Run the world's day. Returns a row of OUTCOME and, in real time, how long bids took."""
    warm_up()  # Or the time that compiling takes would pass in the simulated world.
    # Only the policies that take these steps wait for them to compile.
    if world.setup["repositions"]:
        entries.reposition.compile((typeof(world),))  # type: ignore[attr-defined]
    if world.setup["replan_steps"]:
        entries.search_fleet.compile((typeof(world), typeof(library.headers[0])))  # type: ignore[attr-defined]
    outcomes, times = _drive(world, library, policy, options or _INSTANT)
    return outcomes, times if options else ()


@cache
def warm_up() -> None:
    """Compile every step, or load it from the cache, with a day on which all of them occur."""
    rules = Rules(reauctions="paper", route_search=True, offer_every=5, exchanges=True)
    library = link([compile_tree(INSERTION)])
    world = bridge.build_world(library, generate("50-35-1-2h", 0), rules, Conditions())
    _drive(world, library, Policy(name="", heuristic=INSERTION, rules=rules), _INSTANT)


def _reveal_orders(world: World) -> None:
    """All are known from the start, but none may be picked up before it has come."""
    pickups = world.stops["open"][: 2 * len(world.orders) : 2]
    pickups[:] = np.maximum(pickups, world.orders["auction_at"])
    world.orders["auction_at"] = 0.0


def _drive(
    world: World, library: Library, policy: Policy, options: RealTime
) -> tuple[Any, tuple[BidTimes, ...]]:
    program = library.headers[0]
    if policy.solver and policy.solver.hindsight:
        _reveal_orders(world)
    entries.begin_day(world, program, library.constants)
    timeline = Timeline(world, options)
    planner = Planner(world, timeline)
    fleet: Central | ContractNet
    if policy.solver and policy.solver.central:
        fleet = Central(world, planner, policy)
    else:
        fleet = ContractNet(world, timeline, planner, program, policy, options)
    timeline.run(fleet.next_news, float(world.setup["time_limit"]))
    outcomes = np.zeros(1, OUTCOME)
    entries.end_day(world, outcomes[0])
    tallies = fleet.bid_times.tolist() if isinstance(fleet, ContractNet) else []
    return outcomes, tuple(BidTimes(length, *row) for length, row in enumerate(tallies) if row[0])
