"""Small changes to a heuristic."""

from collections.abc import Iterable
from typing import NamedTuple

from gphh.trees.expression import Heuristic, nodes
from gphh.trees.graph import simplify
from gphh.trees.primitives import ARITY, TERMINALS


def is_constant(name: str) -> bool:
    return name not in ARITY and name not in TERMINALS


def constants(heuristic: Heuristic) -> list[float]:
    """The numbers in it, from left to right."""
    return [float(name) for name in nodes(heuristic) if is_constant(name)]


def with_constants(heuristic: Heuristic, values: Iterable[float]) -> Heuristic:
    new = map(repr, values)
    return Heuristic(tuple(next(new) if is_constant(name) else name for name in nodes(heuristic)))


def with_terminal_fixed(heuristic: Heuristic, terminal: str, value: float) -> Heuristic:
    return Heuristic(tuple(repr(value) if name == terminal else name for name in nodes(heuristic)))


class Pruning(NamedTuple):
    """A function gives way to one of its arguments, or to 1."""

    place: int  # Of the function, among the nodes.
    argument: int | None


def single_prunings(heuristic: Heuristic) -> dict[Heuristic, Pruning]:
    """Every simplified tree that results from one cut, with a cut that gives it."""
    found: dict[Heuristic, Pruning] = {}
    for place, name in reversed(list(enumerate(nodes(heuristic)))):
        for argument in (*range(ARITY[name]), None) if name in ARITY else ():
            cut = Pruning(place, argument)
            found.setdefault(pruned_by(heuristic, [cut]), cut)
    return found


def pruned_by(heuristic: Heuristic, chosen: Iterable[Pruning]) -> Heuristic:
    """Simplified. Of two cuts in one place, the later counts."""
    kept = dict(chosen)
    subtrees: list[tuple[str, ...]] = []  # That follow the present node, the nearest last.
    for place, name in reversed(list(enumerate(nodes(heuristic)))):
        arguments = [subtrees.pop() for _ in range(ARITY.get(name, 0))]
        if place not in kept:
            subtrees.append(sum(arguments, (name,)))
        else:
            argument = kept[place]
            subtrees.append(("1.0",) if argument is None else arguments[argument])
    return simplify(Heuristic(subtrees[0]))


def prunings(heuristic: Heuristic) -> list[Heuristic]:
    """Every simplified tree that results when one function gives way to an argument, or to 1."""
    return list(single_prunings(heuristic))
