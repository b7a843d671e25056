"""What a heuristic says, and which of its terminals matter."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from dataset_gen import generate, parse_classes
from gphh.compute import Compute
from gphh.fleet.conditions import DEFAULT
from gphh.fleet.evaluation import ScenarioLike, evaluate_all, load_scenarios
from gphh.fleet.policy import heuristic_of
from gphh.fleet.policy_files import PolicyLike, load_policy
from gphh.trees.edits import with_terminal_fixed
from gphh.trees.export_infix import to_infix
from gphh.trees.export_tree import to_svg
from gphh.trees.expression import nodes
from gphh.trees.graph import simplify
from gphh.trees.primitives import TERMINALS

# One wrong constant could wreck a formula that hardly needs the terminal, as a divisor, say. The
# last suits the terminals that are in milliseconds.
_STAND_INS = (0.0, 1.0, 10.0, 1e6)
_SCENARIOS_A_CLASS = 10


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """A heuristic, simplified and taken apart.

    Attributes:
        formula: In infix form.
        svg: A picture of its tree.
        cost: Its mean cost per order; infinite if a simulation was cut short.
        terminals: For each `terminal`, the `cost` when the best constant (`stand_in`) takes its
            place, and the `rise` as a share of the heuristic's own cost. The greatest comes first.
    """

    formula: str
    svg: str
    cost: float
    terminals: pd.DataFrame


def explain(
    policy: PolicyLike,
    scenarios: ScenarioLike | Iterable[ScenarioLike] | None = None,
    *,
    compute: Compute | None = None,
) -> Explanation:
    """Explain a policy's heuristic, by default on ten scenarios of each scale-1 class."""
    whole = load_policy(policy)
    heuristic = simplify(heuristic_of(whole))
    if scenarios is None:
        numbers = range(_SCENARIOS_A_CLASS)
        scenarios = [generate(kind, 0, n) for kind in parse_classes("mixed") for n in numbers]
    days = load_scenarios(scenarios)
    changes = [
        (name, value) for name in TERMINALS if name in nodes(heuristic) for value in _STAND_INS
    ]
    variants = [replace(whole, heuristic=with_terminal_fixed(heuristic, *each)) for each in changes]
    results = evaluate_all([whole, *variants], days, DEFAULT, compute)
    each = [result.cost / result.orders if result.finished else math.inf for result in results]
    cost, *costs = (
        sum(each[first : first + len(days)]) / len(days) for first in range(0, len(each), len(days))
    )
    table = pd.DataFrame(changes, columns=["terminal", "stand_in"]).assign(cost=costs)
    table = table.sort_values("cost", kind="stable").drop_duplicates("terminal")[::-1]
    table = table.assign(rise=table["cost"] / cost - 1).reset_index(drop=True)
    return Explanation(
        formula=to_infix(heuristic), svg=to_svg(heuristic), cost=cost, terminals=table
    )
