"""Small changes to a heuristic."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from gphh.heuristic.expression import Heuristic, nodes
from gphh.heuristic.graph import simplify
from gphh.heuristic.primitives import ARITY, TERMINALS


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


def prunings(heuristic: Heuristic) -> list[Heuristic]:
    """Every simplified tree that results when one function gives way to an argument, or to 1."""
    return list(dict.fromkeys(map(simplify, _prunings(nodes(heuristic)))))


def _prunings(names: tuple[str, ...]) -> Iterator[Heuristic]:
    ends: list[int] = []  # Of the subtrees that follow the present node, the nearest last.
    for index in reversed(range(len(names))):
        bounds = [index + 1, *(ends.pop() for _ in range(ARITY.get(names[index], 0)))]
        ends.append(bounds[-1])
        if len(bounds) > 1:
            for branch in (*(names[a:b] for a, b in pairwise(bounds)), ("1.0",)):
                yield Heuristic(names[:index] + branch + names[bounds[-1] :])
