"""Compile a tree to opcodes, with each distinct subexpression computed once.

A program works on registers: first the terminals, then its constants, then one for the result of
each operation.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gphh.trees.graph import Graph
from gphh.trees.primitives import FUNCTIONS, TERMINALS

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

_OPCODES = {name: int(function.opcode) for name, function in FUNCTIONS.items()}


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
    graph = Graph(nodes)
    live = {graph.root}
    for node in reversed(graph.operations):
        if node in live:
            live.update(graph.operations[node][1:])
    terminals = [node for node in range(FIRST_CONSTANT) if node in live]
    constants = [node for node in graph.values if node in live]
    operations = [node for node in graph.operations if node in live]
    order = (*range(FIRST_CONSTANT), *constants, *operations)
    register = {node: index for index, node in enumerate(order)}
    words: list[int] = []
    for node in operations:
        padded: tuple[Any, ...] = (*graph.operations[node], 0, 0, 0)
        name, a, b, c, d = padded[:5]
        words += (_OPCODES[name], register[a], register[b], register[c], register[d])
    return Program(
        np.array(words, np.uint16).tobytes(),
        np.array([graph.values[node] for node in constants], np.float64).tobytes(),
        register[graph.root],
        sum(1 << node for node in terminals),
    )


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
