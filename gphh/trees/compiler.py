"""Compile a tree to opcodes, with each distinct subexpression computed once.

A program works on registers: first the terminals, then its constants, then one for the result of
each operation.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gphh.trees.expression import Tree
from gphh.trees.graph import Graph
from gphh.trees.primitives import FUNCTIONS

MAX_TERMINALS = 60  # Of one tree. Those that it reads are the bits of one integer.
LANES = 16  # Values in a register. LLVM breaks up vectors whose width is not a power of two.

# A power that matters only where c < d, or only where not, has those registers and that `guard`.
OPERATION = np.dtype([(field, "u2") for field in ("opcode", "target", "a", "b", "c", "d", "guard")])
ALWAYS, IF_LESS, UNLESS_LESS = range(3)
HEADER = np.dtype(
    [
        ("first_operation", "i8"),
        ("operations", "i8"),
        ("first_constant", "i8"),
        ("constants", "i8"),
        ("result", "i8"),  # The register that holds the value.
        ("needs", "i8"),  # The terminals that it reads, as bits.
        ("terminals", "i8"),  # How many it may read.
    ]
)

_DEEPEST = 8  # Conditions that are kept in mind.
_Condition = tuple[int, int, int]  # Two nodes, and a guard.
_OPCODES = {name: int(function.opcode) for name, function in FUNCTIONS.items()}


class Program(NamedTuple):
    """One compiled tree. Equal programs give equal values."""

    operations: bytes
    constants: bytes
    result: int
    needs: int
    terminals: int


class Library(NamedTuple):
    """Programs laid end to end, as the kernel reads them."""

    headers: NDArray[Any]
    operations: NDArray[Any]
    constants: NDArray[np.float64]


def compile_tree(tree: Tree) -> Program:
    graph, first_constant = Graph(tree), len(tree.terminals)
    live = {graph.root}
    for node in reversed(graph.operations):
        if node in live:
            live.update(graph.operations[node][1:])
    terminals = [node for node in range(first_constant) if node in live]
    constants = [node for node in graph.values if node in live]
    operations = [node for node in graph.operations if node in live]
    order = (*range(first_constant), *constants, *operations)
    register = {node: index for index, node in enumerate(order)}
    words: list[int] = []
    guards = _guards(graph, operations)
    for node in _conditions_first(graph) if guards else operations:
        padded: tuple[Any, ...] = (*graph.operations[node], 0, 0, 0)
        name, a, b, c, d = padded[:5]
        c, d, guard = guards.get(node, (c, d, ALWAYS))
        words += (
            _OPCODES[name],
            register[node],
            register[a],
            register[b],
            register[c],
            register[d],
            guard,
        )
    return Program(
        np.array(words, np.uint16).tobytes(),
        np.array([graph.values[node] for node in constants], np.float64).tobytes(),
        register[graph.root],
        sum(1 << node for node in terminals),
        first_constant,
    )


def _guards(graph: Graph, operations: list[int]) -> dict[int, _Condition]:
    """For each power that only one branch of an `if4` uses, the innermost such condition."""
    names = {graph.operations[node][0] for node in operations}
    if not {"pow", "if4"} <= names:
        return {}
    paths: dict[int, tuple[_Condition, ...]] = {graph.root: ()}  # What all ways to a node pass.
    for node in reversed(operations):
        arguments = graph.operations[node][1:]
        for place, argument in enumerate(arguments):
            path = paths[node]
            if place > 1:
                path = (
                    *path[-_DEEPEST:],
                    (arguments[0], arguments[1], IF_LESS if place == 2 else UNLESS_LESS),
                )
            if (earlier := paths.setdefault(argument, path)) is not path:
                paths[argument] = tuple(each for each in earlier if each in path)
    return {
        node: paths[node][-1]
        for node in operations
        if graph.operations[node][0] == "pow" and paths[node]
    }


def _conditions_first(graph: Graph) -> list[int]:
    """The live operations, each after its arguments, and those from left to right."""
    ordered, seen, pending = [], set(), [graph.root]
    while pending:
        node = pending.pop()
        if node < 0:
            ordered.append(~node)
        elif node in graph.operations and node not in seen:
            seen.add(node)
            pending += (~node, *graph.operations[node][:0:-1])
    return ordered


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
                program.terminals,
            )
        )
        operations += program.operations
        constants += program.constants
    return Library(
        np.array(headers, HEADER), np.frombuffer(operations, OPERATION), np.frombuffer(constants)
    )


def registers_for(library: Library) -> NDArray[np.float64]:
    """Room for any of the programs. It starts on a cache line, so that no load straddles two."""
    headers = library.headers
    rows = (headers["terminals"] + headers["constants"] + headers["operations"]).max(initial=0)
    memory = np.zeros(rows * LANES + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * LANES].reshape(rows, LANES)


def loaded_registers(library: Library) -> NDArray[np.float64]:
    """Those of a library of one program, with its constants in place."""
    registers, first = registers_for(library), library.headers["terminals"][0]
    registers[first : first + len(library.constants)] = library.constants[:, None]
    return registers
