"""Small changes to a tree."""

from collections.abc import Iterable
from typing import NamedTuple

from gphh.trees.expression import AnyTree, Tree, nodes, with_nodes
from gphh.trees.graph import simplify
from gphh.trees.primitives import ARITY, is_constant, leaf


def constants(tree: Tree) -> list[float]:
    """The numbers in it, from left to right."""
    return [float(name) for name in nodes(tree) if is_constant(name)]


def with_constants(tree: AnyTree, values: Iterable[float]) -> AnyTree:
    """It takes only as many values as it needs."""
    new = map(repr, values)
    return with_nodes(tree, (next(new) if is_constant(name) else name for name in nodes(tree)))


def with_terminal_fixed(tree: AnyTree, terminal: str, value: float) -> AnyTree:
    return with_nodes(
        tree, (repr(value) if name == leaf(terminal) else name for name in nodes(tree))
    )


class Pruning(NamedTuple):
    """A function gives way to one of its arguments, or to 1."""

    place: int  # Of the function, among the nodes.
    argument: int | None


def prunings(tree: AnyTree) -> dict[AnyTree, Pruning]:
    """Every simplified tree that results from one pruning, with a pruning that gives it."""
    found: dict[AnyTree, Pruning] = {}
    for place, name in reversed(list(enumerate(nodes(tree)))):
        for argument in (*range(ARITY[name]), None) if name in ARITY else ():
            pruning = Pruning(place, argument)
            found.setdefault(pruned_by(tree, [pruning]), pruning)
    return found


def pruned_by(tree: AnyTree, chosen: Iterable[Pruning]) -> AnyTree:
    """Simplified. Of two prunings in one place, the later counts."""
    kept = dict(chosen)
    subtrees: list[tuple[str, ...]] = []  # That follow the present node, the nearest last.
    for place, name in reversed(list(enumerate(nodes(tree)))):
        arguments = [subtrees.pop() for _ in range(ARITY.get(name, 0))]
        if place not in kept:
            subtrees.append(sum(arguments, (name,)))
        else:
            argument = kept[place]
            subtrees.append(("1.0",) if argument is None else arguments[argument])
    return simplify(with_nodes(tree, subtrees[0]))
