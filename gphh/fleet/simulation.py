"""Run policies on a scenario, in this process."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from dataset_gen import Order, Scenario, Stop
from dataset_gen.model import limits
from gphh.fleet.conditions import DEFAULT, Conditions
from gphh.fleet.costs import is_complete, unit_of
from gphh.fleet.judging import judged_by, on_equal_terms
from gphh.fleet.objective import MEASURES, PAPER, Objective, ObjectiveLike
from gphh.fleet.own_terminals import OwnTerminal
from gphh.fleet.policy import Policy, programs_of
from gphh.fleet.policy_files import PolicyLike, load_policy
from gphh.fleet.result import BidTimes, Result
from gphh.fleet.rules import described
from gphh.fleet.watch import watched
from gphh.trees.compiler import Library, link

if TYPE_CHECKING:
    import pandas as pd

    from gphh.fleet.kernel.world import World

_COUNTS = ("late_stops", "vehicles_used", "unserved", "auctions", "reauctions", "reassignments")
_UNITS = [
    *((name, unit_of(name)) for name in MEASURES if name not in _COUNTS),
    *(("end_time", limits.MINUTE), ("door_p90", limits.MINUTE)),
]


def simulate(
    policy: PolicyLike,
    scenario: Scenario,
    *,
    conditions: Conditions = DEFAULT,
    objective: ObjectiveLike | None = None,
) -> Result:
    """Run one policy on one scenario.

    The cost is that of the `objective`, as `load_objective` takes it. By default it is the one that
    the policy was trained for, or else `paper`.
    """
    policies, conditions = on_equal_terms([load_policy(policy)], judged_by(conditions, objective))
    return simulate_all(policies, scenario, conditions)[0]


def trace(
    policy: PolicyLike,
    scenario: Scenario,
    *,
    conditions: Conditions = DEFAULT,
    objective: ObjectiveLike | None = None,
) -> pd.DataFrame:
    """Every event of a simulation, a row each, in order of time. The rest is as for `simulate`."""
    (policy,), conditions = on_equal_terms([load_policy(policy)], judged_by(conditions, objective))
    return recorded(policy, scenario, conditions, with_bids=True)[1]


def recorded(
    policy: Policy, scenario: Scenario, conditions: Conditions, *, with_bids: bool
) -> tuple[Result, pd.DataFrame]:
    """A simulation's result and its trace."""
    import pandas as pd

    from gphh.fleet.kernel.world import Event

    room = 4 * len(scenario.orders) * (scenario.vehicles * with_bids + 10)
    while True:
        world, outcome, bid_times = _run_alone(policy, scenario, conditions, room, with_bids)
        if (count := int(world.progress["events"])) <= room:
            break
        room = 2 * count  # In real time the next run may differ from this one.
    events = pd.DataFrame(world.trace[:count]).sort_values(
        "start", kind="stable", ignore_index=True
    )
    kinds = events["kind"].map({kind.value: kind.name.lower() for kind in Event})
    result = _judge(scenario, conditions).result(policy, outcome, bid_times)
    return result, events.assign(kind=kinds)


def simulate_all(
    policies: Sequence[Policy], scenario: Scenario, conditions: Conditions
) -> list[Result]:
    """A result for each policy. Neighbours that differ only in the bid share a kernel call."""
    from gphh.fleet import bridge

    def kind(policy: Policy) -> tuple[object, tuple[OwnTerminal, ...], bool]:
        shared = vars(policy.rules), programs_of(policy).further
        return shared, policy.terminals, needs_driver(policy, conditions)

    results, judge = list[Result](), _judge(scenario, conditions)
    for (_, terminals, is_driven), alike in groupby(policies, kind):
        batch = list(alike)
        if is_driven:
            results += (
                judge.result(each, *_run_alone(each, scenario, conditions, 0, False)[1:])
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
            results.append(judge.result(policy, outcome))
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
    world.setup["finds_percentile"] = True
    return bridge.with_further_trees(world, programs_of(policy).further)


def _run_alone(
    policy: Policy, scenario: Scenario, conditions: Conditions, events: int, with_bids: bool
) -> tuple[World, Any, tuple[BidTimes, ...]]:
    from gphh.fleet import bridge

    library = link([programs_of(policy).bid])
    world = _world(library, policy, scenario, conditions, events)
    world.setup["traces_bids"] = with_bids
    with watched(world, scenario.name):
        if needs_driver(policy, conditions):
            from gphh.fleet.realtime.driver import drive

            outcome, bid_times = drive(world, library, policy, conditions.realtime)
        else:
            outcome, bid_times = bridge.run_world(world, library)[0], ()
    bridge.require_sound_hooks(outcome, policy.terminals, policy.name, scenario.name)
    return world, outcome, bid_times


class _Judge(NamedTuple):
    scenario: Scenario
    objective: Objective
    label: str
    weights: dict[str, float]

    def result(self, policy: Policy, outcome: Any, bid_times: tuple[BidTimes, ...] = ()) -> Result:
        measures: dict[str, Any] = {name: float(outcome[name]) / unit for name, unit in _UNITS}
        measures |= {name: int(outcome[name]) for name in _COUNTS}
        orders, delivered = len(self.scenario.orders), int(outcome["delivered"])
        at_work = outcome["travel_time"] + outcome["service_time"]
        planned_for, rules = described(policy.rules)
        return Result(
            policy=policy.name,
            scenario=self.scenario.name,
            orders=orders,
            cost=sum(weight * measures[name] for name, weight in self.weights.items()),
            finished=bool(is_complete(outcome, self.objective)),
            on_time=(int(outcome["served_stops"]) - measures["late_stops"]) / (2 * orders),
            utilisation=float(at_work / max(outcome["shift_time"] + outcome["over_time"], 1)),
            door_mean=measures["order_to_door"] / max(delivered, 1),
            objective=self.label,
            planned_for=planned_for,
            rules=rules,
            bid_times=bid_times,
            over_budget=bool(outcome["over_budget"]),
            **measures,
        )


def _judge(scenario: Scenario, conditions: Conditions) -> _Judge:
    objective = conditions.objective or PAPER
    return _Judge(scenario, objective, str(objective), objective.weights)
