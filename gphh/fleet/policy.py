"""A policy is a way to run a fleet."""

from dataclasses import dataclass, field

from gphh.fleet.rules import Rules
from gphh.heuristic.expression import Heuristic


@dataclass(frozen=True, kw_only=True)
class Policy:
    """A bidding heuristic with the rules that it runs under.

    Attributes:
        name: What results call it.
        heuristic: Gives each vehicle's bid.
        rules: How vehicles plan and trade.
        group: Policies that share one, such as the champions of a file, are compared as a whole.
    """

    name: str
    heuristic: Heuristic
    rules: Rules = field(default_factory=Rules)
    group: str | None = None
