"""The policies that come with gphh."""

import re
from pathlib import Path

from dataset_gen.model import limits
from gphh._support.validation import validate
from gphh.fleet.champion_file import read_champion
from gphh.fleet.heuristic import Heuristic
from gphh.fleet.policy import Policy, Solver
from gphh.fleet.rules import Rules

INSERTION = Heuristic.parse("insertioncost")

_NUMBER = r"[0-9]{1,12}(?:\.[0-9]+)?"
_WEIGHTED = re.compile(rf"insertion-1:({_NUMBER})")
_SOLVER = re.compile(rf"(central|solver-auction|hindsight)(?::([0-9]{{1,12}})|:({_NUMBER})ms)?")
_DEFAULT_STEPS = {"central": 200, "solver-auction": 2, "hindsight": 10_000}

_SHIPPED = ("champion", "planner", "meals", "champion-1")
_NO_TRADE = Rules(reauctions="off")
_PLAIN = {
    policy.name: policy
    for policy in (
        Policy(name="insertion", heuristic=INSERTION),
        Policy(name="nearest", heuristic=Heuristic.parse("pickupdistance"), rules=_NO_TRADE),
        # All bids tie, and ties are drawn at random.
        Policy(name="random", heuristic=Heuristic.parse("0.0"), rules=_NO_TRADE),
        Policy(
            name="central-insertion",
            heuristic=INSERTION,
            rules=_NO_TRADE,
            solver=Solver(central=True),
        ),
    )
}
NAMES = (*_SHIPPED, "insertion-1:2", *_PLAIN, *_DEFAULT_STEPS)


def builtin_policy(name: str) -> Policy | None:
    """The built-in policy of this name, if there is one."""
    if name in _SHIPPED:
        return read_champion(Path(__file__).with_name("shipped") / f"{name}.json", name)
    if match := _WEIGHTED.fullmatch(name):
        rules = validate(Rules, {"lateness_weight": float(match[1])}, name)
        return Policy(name=name, heuristic=INSERTION, rules=rules)
    if match := _SOLVER.fullmatch(name):
        kind, steps, milliseconds = match.groups()
        solver = Solver(
            central=kind != "solver-auction",
            hindsight=kind == "hindsight",
            steps=0 if milliseconds else int(steps or _DEFAULT_STEPS[kind]),
            milliseconds=limits.number(float(milliseconds or 0), name, 0, limits.HOUR, "ms"),
        )
        rules = Rules(reauctions="off" if solver.central else "paper", route_search=True)
        return Policy(name=name, heuristic=INSERTION, rules=rules, solver=solver)
    return _PLAIN.get(name)
