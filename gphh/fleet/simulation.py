"""Run policies on a scenario, in this process."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from dataset_gen import Order, Scenario, Stop
from dataset_gen.model import limits
from gphh.fleet.conditions import DEFAULT, Conditions
from gphh.fleet.own_terminals import OwnTerminal
from gphh.fleet.policy import Policy, programs_of
from gphh.fleet.policy_files import PolicyLike, load_policy
from gphh.fleet.result import BidTimes, Result
from gphh.fleet.watch import watched
from gphh.trees.compiler import Library, link

if TYPE_CHECKING:
    import pandas as pd

    from gphh.fleet.kernel.world import World


def simulate(policy: PolicyLike, scenario: Scenario, *, conditions: Conditions = DEFAULT) -> Result:
    """Run one policy on one scenario."""
    return simulate_all([load_policy(policy)], scenario, conditions)[0]


def trace(
    policy: PolicyLike, scenario: Scenario, *, conditions: Conditions = DEFAULT
) -> pd.DataFrame:
    """Every event of a simulation, a row each, in order of time."""
    import pandas as pd

    from gphh.fleet.kernel.world import Event

    policy = load_policy(policy)
    room = 4 * len(scenario.orders) * (scenario.vehicles + 10)
    while True:
        world = _run_alone(policy, scenario, conditions, room)[0]
        if (count := int(world.progress["events"])) <= room:
            break
        room = 2 * count  # In real time the next run may differ from this one.
    events = pd.DataFrame(world.trace[:count]).sort_values(
        "start", kind="stable", ignore_index=True
    )
    return events.assign(kind=events["kind"].map({kind.value: kind.name.lower() for kind in Event}))


def simulate_all(
    policies: Sequence[Policy], scenario: Scenario, conditions: Conditions
) -> list[Result]:
    """A result for each policy. Neighbours that differ only in the bid share a kernel call."""
    from gphh.fleet import bridge

    def kind(policy: Policy) -> tuple[object, tuple[OwnTerminal, ...], bool]:
        shared = vars(policy.rules), programs_of(policy).further
        return shared, policy.terminals, needs_driver(policy, conditions)

    results: list[Result] = []
    for (_, terminals, is_driven), alike in groupby(policies, kind):
        batch = list(alike)
        if is_driven:
            results += (
                _result(each, scenario, *_run_alone(each, scenario, conditions, 0)[1:])
                for each in batch
            )
            continue
        library = link(programs_of(each).bid for each in batch)
        world = _world(library, batch[0], scenario, conditions, 0)
        with watched(world, scenario.name):
            outcomes = bridge.run_world(world, library)
        for policy, values in zip(batch, outcomes.tolist(), strict=True):
            outcome = dict(zip(outcomes.dtype.names or (), values, strict=True))
            bridge.require_sound_hooks(outcome, terminals, policy.name, scenario.name)
            results.append(_result(policy, scenario, outcome))
    return results


def needs_driver(policy: Policy, conditions: Conditions) -> bool:
    """Whether the simulation goes step by step, and not in one call of the kernel."""
    return policy.solver is not None or conditions.realtime is not None


def warm_up_driver() -> None:
    from gphh.fleet.realtime import driver

    warm_up()
    driver.warm_up()


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    stop = Stop(0.0, 0.0, 0, 0, 0)
    simulate("insertion", Scenario(orders=(Order(0, stop, stop),), vehicles=1))


def _world(
    library: Library, policy: Policy, scenario: Scenario, conditions: Conditions, events: int
) -> World:
    from gphh.fleet import bridge

    world = bridge.build_world(
        library, scenario, policy.rules, conditions, events=events, terminals=policy.terminals
    )
    return bridge.with_further_trees(world, programs_of(policy).further)


def _run_alone(
    policy: Policy, scenario: Scenario, conditions: Conditions, events: int
) -> tuple[World, Any, tuple[BidTimes, ...]]:
    from gphh.fleet import bridge

    library = link([programs_of(policy).bid])
    world = _world(library, policy, scenario, conditions, events)
    with watched(world, scenario.name):
        if needs_driver(policy, conditions):
            from gphh.fleet.realtime.driver import drive

            outcome, bid_times = drive(world, library, policy, conditions.realtime)
        else:
            outcome, bid_times = bridge.run_world(world, library)[0], ()
    bridge.require_sound_hooks(outcome, policy.terminals, policy.name, scenario.name)
    return world, outcome, bid_times


def _result(
    policy: Policy, scenario: Scenario, outcome: Any, bid_times: tuple[BidTimes, ...] = ()
) -> Result:
    travel_time, tardiness, over_time, end_time = (
        float(outcome[field]) / limits.MINUTE
        for field in ("travel_time", "tardiness", "over_time", "end_time")
    )
    return Result(
        policy=policy.name,
        scenario=scenario.name,
        orders=len(scenario.orders),
        cost=travel_time + tardiness + over_time,
        travel_time=travel_time,
        tardiness=tardiness,
        over_time=over_time,
        finished=bool(outcome["finished"]),
        auctions=int(outcome["auctions"]),
        reauctions=int(outcome["reauctions"]),
        end_time=end_time,
        bid_times=bid_times,
        over_budget=bool(outcome["over_budget"]),
    )
