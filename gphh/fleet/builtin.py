"""The policies that come with gphh."""

import re

from gphh.fleet.policy import Policy
from gphh.fleet.rules import Rules
from gphh.heuristic.expression import Heuristic
from gphh.validation import validate

INSERTION = Heuristic.parse("insertioncost")
NAMES = ("insertion", "insertion-1:2", "insertion-1:4")

_WEIGHTED = re.compile(r"insertion-1:([0-9]+(?:\.[0-9]+)?)")


def builtin_policy(name: str) -> Policy | None:
    """The built-in policy of this name, if there is one."""
    if name == "insertion":
        return Policy(name=name, heuristic=INSERTION)
    if match := _WEIGHTED.fullmatch(name):
        rules = validate(Rules, {"lateness_weight": float(match[1])}, name)
        return Policy(name=name, heuristic=INSERTION, rules=rules)
    return None
