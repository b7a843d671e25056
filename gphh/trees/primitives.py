"""The functions that trees are made of, and how the three kinds of node are told apart."""

import operator
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from gphh.trees import operators


class Opcode(IntEnum):
    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    POWER = 4
    NEGATE = 5
    MINIMUM = 6
    MAXIMUM = 7
    IF4 = 8


class Function(NamedTuple):
    opcode: Opcode
    arity: int
    apply: Callable[..., float]


FUNCTIONS = {
    "+": Function(Opcode.ADD, 2, operator.add),
    "-": Function(Opcode.SUBTRACT, 2, operator.sub),
    "x": Function(Opcode.MULTIPLY, 2, operator.mul),
    "/": Function(Opcode.DIVIDE, 2, operators.divide),
    "pow": Function(Opcode.POWER, 2, operators.power),
    "neg": Function(Opcode.NEGATE, 1, operator.neg),
    "min": Function(Opcode.MINIMUM, 2, operators.minimum),
    "max": Function(Opcode.MAXIMUM, 2, operators.maximum),
    "if4": Function(Opcode.IF4, 4, operators.if4),
}
ARITY = {name: function.arity for name, function in FUNCTIONS.items()}


def is_constant(node: str) -> bool:
    return node[0].isdigit() or (node[0] == "-" and len(node) > 1)


def leaf(terminal: str) -> str:
    """A terminal's node. One that is called like a function, such as x, is marked."""
    return f"'{terminal}" if terminal in ARITY else terminal


def label(node: str) -> str:
    """A node as it is written."""
    return node.removeprefix("'")
