"""What the kernel runs for a policy."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gphh.fleet.heuristic import BID
from gphh.fleet.own_terminals import OwnTerminal, with_needs
from gphh.fleet.rules import Rules
from gphh.fleet.terminals import FURTHER_TREES, Terminal, mask
from gphh.trees.compiler import Program, compile_tree
from gphh.trees.expression import Tree

# Trees that change nothing, as if the policy had none.
NEUTRAL = {
    name: Tree(("drive" if name == "idle" else "0.0",), terminals)
    for name, terminals in FURTHER_TREES.items()
}
NEUTRAL_PROGRAMS = {name: compile_tree(tree) for name, tree in NEUTRAL.items()}


class Programs(NamedTuple):
    bid: Program
    further: tuple[Program | None, ...]  # In the order of `FURTHER_TREES`.


def programs_for(
    trees: Mapping[str, Program], rules: Rules, terminals: Sequence[OwnTerminal] = ()
) -> Programs:
    """From the compiled trees by name. The bid also asks for all that the kernel needs with it."""
    bid = with_needs(trees[BID], terminals)
    if rules.replan_steps or not rules.pickups_after_shift:
        bid = bid._replace(needs=bid.needs | mask(Terminal.INSERTIONCOST))
    further = (trees.get(name, neutral) for name, neutral in NEUTRAL_PROGRAMS.items())
    return Programs(
        bid, tuple(None if each in NEUTRAL_PROGRAMS.values() else each for each in further)
    )
