"""A policy is a way to run a fleet."""

from dataclasses import dataclass, field

from gphh._support.errors import InputError
from gphh.fleet.rules import Rules
from gphh.trees.expression import Heuristic


@dataclass(frozen=True, kw_only=True)
class Solver:
    """A solver that plans the whole fleet, or else bids for each vehicle.

    It stops after so many steps, or milliseconds, without a gain.
    """

    central: bool
    steps: int = 0
    milliseconds: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Policy:
    """A bidding heuristic with the rules that it runs under.

    Attributes:
        name: What results call it.
        heuristic: Gives each vehicle's bid.
        rules: How vehicles plan and trade.
        group: Policies that share one, such as the champions of a file, are compared as a whole.
        solver: Set in the built-in solver baselines, where it takes the heuristic's place.
    """

    name: str
    heuristic: Heuristic
    rules: Rules = field(default_factory=Rules)
    group: str | None = None
    solver: Solver | None = None


def heuristic_of(policy: Policy) -> Heuristic:
    """The heuristic, for a use in which it must stand for the whole policy."""
    if policy.solver is not None:
        raise InputError(f"{policy.name}: is a solver, and has no heuristic")
    return policy.heuristic
