"""Run policies on a scenario, in this process."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from dataset_gen import Order, Scenario, Stop, limits
from gphh.fleet.policy import Policy
from gphh.fleet.policy_files import PolicyLike, load_policy
from gphh.fleet.result import Result
from gphh.fleet.rules import Rules
from gphh.heuristic.compiler import Program, compile_tree, link
from gphh.heuristic.expression import Heuristic, nodes

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """How simulations are run, whatever the policy.

    Attributes:
        seed: Decides tied bids.
        cut: Stop a simulation in which one vehicle hoards the orders, or that runs far past the
            end of the day, as training does.
    """

    seed: int = 0
    cut: bool = True

    def __post_init__(self) -> None:
        limits.whole(self.seed, "seed", 0, 2**64 - 1)


DEFAULT = Conditions()


def simulate(policy: PolicyLike, scenario: Scenario, *, conditions: Conditions = DEFAULT) -> Result:
    """Run one policy on one scenario."""
    return simulate_all([load_policy(policy)], scenario, conditions)[0]


def trace(
    policy: PolicyLike, scenario: Scenario, *, conditions: Conditions = DEFAULT
) -> pd.DataFrame:
    """Every event of the simulation that `simulate` runs, a row each, in order of time."""
    import pandas as pd

    from gphh.fleet import engine
    from gphh.fleet.kernel.world import Event

    policy = load_policy(policy)
    library = link([_program(policy.heuristic)])
    room = 1
    while True:  # The first pass counts the events, and the second has room for them.
        world = engine.build_world(
            library, scenario, policy.rules, seed=conditions.seed, cut=conditions.cut, events=room
        )
        engine.run_world(world, library)
        if (count := int(world.progress["events"])) <= room:
            break
        room = count
    events = pd.DataFrame(world.trace[:count]).sort_values(
        "start", kind="stable", ignore_index=True
    )
    return events.assign(kind=events["kind"].map({kind.value: kind.name.lower() for kind in Event}))


def simulate_all(
    policies: Sequence[Policy], scenario: Scenario, conditions: Conditions
) -> list[Result]:
    """A result for each policy. Those with the same rules share one call of the kernel."""
    from gphh.fleet import engine

    batches: dict[Rules, list[int]] = {}
    for index, policy in enumerate(policies):
        batches.setdefault(policy.rules, []).append(index)
    results = {}
    for rules, indices in batches.items():
        library = link(_program(policies[index].heuristic) for index in indices)
        outcomes = engine.run_programs(
            library, scenario, rules, seed=conditions.seed, cut=conditions.cut
        )
        for index, outcome in zip(indices, outcomes, strict=True):
            results[index] = _result(policies[index], scenario, outcome)
    return [results[index] for index in range(len(policies))]


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    stop = Stop(0.0, 0.0, 0, 0, 0)
    simulate("insertion", Scenario(orders=(Order(0, stop, stop),), vehicles=1))


@lru_cache(maxsize=1024)
def _program(heuristic: Heuristic) -> Program:
    return compile_tree(nodes(heuristic))


def _result(policy: Policy, scenario: Scenario, outcome: Any) -> Result:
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
    )
