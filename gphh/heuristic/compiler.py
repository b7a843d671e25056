"""Compile a tree to opcodes, with each distinct subexpression computed once.

A program works on registers: first the terminals, then its constants, then one for the result of
each operation. Every rewrite here keeps the value exactly, for NaN, infinities and -0 too.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gphh.heuristic.primitives import ARITY, FUNCTIONS, TERMINALS

FIRST_CONSTANT = len(TERMINALS)

OPERATION = np.dtype([(field, "u2") for field in ("opcode", "a", "b", "c", "d")])
HEADER = np.dtype(
    [
        ("first_operation", "i8"),
        ("operations", "i8"),
        ("first_constant", "i8"),
        ("constants", "i8"),
        ("result", "i8"),  # The register that holds the bid.
        ("needs", "i8"),  # The terminals that it reads, as bits.
    ]
)

_COMMUTATIVE = frozenset(("+", "x", "min", "max"))
_OPCODES = {name: int(function.opcode) for name, function in FUNCTIONS.items()}
_LEAVES = {name: int(terminal) for name, terminal in TERMINALS.items()}


class Program(NamedTuple):
    """One compiled heuristic. Equal programs give equal bids."""

    operations: bytes
    constants: bytes
    result: int
    needs: int


class Library(NamedTuple):
    """Programs laid end to end, as the kernel reads them."""

    headers: NDArray[Any]
    operations: NDArray[Any]
    constants: NDArray[np.float64]


def compile_tree(nodes: Sequence[str]) -> Program:
    """Compile a tree, given as the names of its nodes in prefix order."""
    graph = _Graph()
    known = graph.known
    stack: list[int] = []
    push, pop = stack.append, stack.pop
    key: tuple[Any, ...]
    for name in reversed(nodes):  # The trainer's hottest loop, hence the spelled-out arities.
        arity = ARITY.get(name)
        if arity is None:
            node = known.get(name)
            push(graph.constant(float(name)) if node is None else node)
            continue
        if arity == 2:
            key = (name, pop(), pop())
        elif arity == 1:
            key = (name, pop())
        else:
            key = (name, pop(), pop(), pop(), pop())
        node = known.get(key)
        if node is None:
            node = known[key] = graph.apply(key)
        push(node)
    return graph.emit(stack[0])


def link(programs: Iterable[Program]) -> Library:
    """Join programs into the arrays that the kernel reads."""
    headers, operations, constants = [], bytearray(), bytearray()
    for program in programs:
        headers.append(
            (
                len(operations) // OPERATION.itemsize,
                len(program.operations) // OPERATION.itemsize,
                len(constants) // 8,
                len(program.constants) // 8,
                program.result,
                program.needs,
            )
        )
        operations += program.operations
        constants += program.constants
    return Library(
        np.array(headers, HEADER), np.frombuffer(operations, OPERATION), np.frombuffer(constants)
    )


class _Graph:
    """The distinct subexpressions of a tree, numbered so that arguments come before their uses."""

    def __init__(self) -> None:
        self.known: dict[Any, int] = dict(_LEAVES)
        self.values: dict[int, float] = {}
        self.operations: dict[int, tuple[Any, ...]] = {}
        self.count = FIRST_CONSTANT
        self.zero = self.constant(0.0)
        self.one = self.constant(1.0)

    def constant(self, value: float) -> int:
        name = repr(value)  # Unlike the number, this tells -0 from +0, and NaN equals itself.
        if name not in self.known:
            self.values[self.count] = value
            self.known[name] = self.count
            self.count += 1
        return self.known[name]

    def apply(self, key: tuple[Any, ...]) -> int:
        """The node for a function and its arguments, which have not been met in this order."""
        values = self.values
        if key[1] in values and all(node in values for node in key[2:]):
            return self.constant(FUNCTIONS[key[0]].apply(*(values[node] for node in key[1:])))
        if (simpler := self._shortcut(*key)) is not None:
            return simpler
        node = self.count
        self.count += 1
        if key[0] in _COMMUTATIVE:
            swapped = (key[0], key[2], key[1])
            self.known[swapped] = node
            key = min(key, swapped)
        self.operations[node] = key
        return node

    def _shortcut(self, name: str, a: int, b: int = 0, c: int = 0, d: int = 0) -> int | None:
        """An existing node that always has the value of this operation."""
        if name == "if4":
            if a == b or c == d:
                return d
            if a in self.values and b in self.values:
                return c if self.values[a] < self.values[b] else d
        elif name == "x":
            return a if b == self.one else b if a == self.one else None
        elif name == "/":
            return a if b == self.one else self.one if b == self.zero else None
        elif name == "-":
            return a if b == self.zero else None
        elif name == "pow":
            return self.one if b == self.zero or a == self.one else None
        elif name == "neg":
            inner = self.operations.get(a)
            return inner[1] if inner and inner[0] == name else None
        elif name != "+":  # min and max: taking either twice changes nothing.
            for outer, other in ((a, b), (b, a)):
                inner = self.operations.get(outer)
                if outer == other or (inner and inner[0] == name and other in inner[1:]):
                    return outer
        return None

    def emit(self, root: int) -> Program:
        """The program for `root`, without what it does not depend on."""
        live = {root}
        for node in reversed(self.operations):
            if node in live:
                live.update(self.operations[node][1:])
        terminals = [node for node in range(FIRST_CONSTANT) if node in live]
        constants = [node for node in self.values if node in live]
        operations = [node for node in self.operations if node in live]
        order = (*range(FIRST_CONSTANT), *constants, *operations)
        register = {node: index for index, node in enumerate(order)}
        words: list[int] = []
        for node in operations:
            padded: tuple[Any, ...] = (*self.operations[node], 0, 0, 0)
            name, a, b, c, d = padded[:5]
            words += (_OPCODES[name], register[a], register[b], register[c], register[d])
        return Program(
            np.array(words, np.uint16).tobytes(),
            np.array([self.values[node] for node in constants], np.float64).tobytes(),
            register[root],
            sum(1 << node for node in terminals),
        )
