"""The functions, terminals and constants that heuristics are made of."""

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


class Terminal(IntEnum):
    """What a vehicle knows about an order. The value is the register that holds it."""

    INSERTIONCOST = 0
    INSERTIONTRAVELTIME = 1
    INSERTIONTARDINESS = 2
    INSERTIONOVERTIME = 3
    INSERTIONFLEXIBILITY = 4
    ADO = 5
    MIDO = 6
    MADO = 7
    PICKUPURGENCY = 8
    DELIVERYURGENCY = 9
    TIMELEFT = 10
    SLACK = 11
    ROUTELENGTH = 12
    # The extended set: in minutes, counts or orders an hour, and always finite.
    IDLETIME = 13
    TIMEUNTILFREE = 14
    PICKUPDISTANCE = 15
    DELIVERYDISTANCE = 16
    PICKUPDUE = 17
    PICKUPDELAY = 18
    INSERTIONDELAY = 19
    FREEAFTER = 20
    FLEXIBILITYGAIN = 21
    ARRIVALRATE = 22
    NEIGHBOURS = 23
    MEANLENGTH = 24


TERMINALS = {terminal.name.lower(): terminal for terminal in Terminal}
TERMINAL_SETS = {
    "paper": list(TERMINALS)[: Terminal.IDLETIME],
    "extended": list(TERMINALS)[Terminal.IDLETIME :],
}
CONSTANTS = ("0.0", "1.0", "2.0", "10.0")


def mask(*terminals: Terminal) -> int:
    """A set of terminals as bits."""
    return sum(1 << terminal for terminal in set(terminals))
