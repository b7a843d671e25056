"""A policy is a way to run a fleet."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from gphh._support.errors import InputError
from gphh.fleet.heuristic import BUILT_IN, Heuristic, own_terminals
from gphh.fleet.own_terminals import OwnTerminal, with_needs
from gphh.fleet.rules import Rules
from gphh.trees.compiler import Program, compile_tree
from gphh.trees.expression import nodes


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
        terminals: The user's own that the heuristic may read; `load_policy` fills them in.
    """

    name: str
    heuristic: Heuristic
    rules: Rules = field(default_factory=Rules)
    group: str | None = None
    solver: Solver | None = None
    terminals: tuple[OwnTerminal, ...] = ()

    @property
    def size(self) -> int:
        """The nodes of its heuristic."""
        return self.heuristic.size

    @cached_property
    def _program(self) -> Program:
        given = tuple(each.name for each in self.terminals)
        for name in own_terminals(self.heuristic):
            if name not in given and name in nodes(self.heuristic):
                raise InputError(
                    f"{self.name}: reads {name!r}, which is a terminal of your own; name the class "
                    "that has it with --problem FILE.py:CLASS"
                )
        return with_needs(_compiled(nodes(self.heuristic), given), self.terminals)


def heuristic_of(policy: Policy) -> Heuristic:
    """The heuristic, for a use in which it must stand for the whole policy."""
    if policy.solver is not None:
        raise InputError(f"{policy.name}: is a solver, and has no heuristic")
    if not all(each.is_compiled for each in policy.terminals):
        raise InputError(f"{policy.name}: is a Python function, and has no heuristic")
    return policy.heuristic


def bid_program(policy: Policy) -> Program:
    """What the kernel runs for a policy's bids."""
    return policy._program


@lru_cache(maxsize=1024)
def _compiled(names: tuple[str, ...], own: tuple[str, ...]) -> Program:
    return compile_tree(Heuristic(names, BUILT_IN + own))
