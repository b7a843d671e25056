"""Run a compiled tree on several sets of terminals at once, a lane each."""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from gphh._support.jit import Array, Record, inlined, step
from gphh.trees import lanes
from gphh.trees.compiler import IF_LESS, LANES
from gphh.trees.lanes import Lanes
from gphh.trees.primitives import Opcode


@step
def load_constants(program: Record, constants: Array, registers: Array) -> None:
    for index in range(program.constants):
        for lane in range(LANES):
            registers[program.terminals + index, lane] = constants[program.first_constant + index]


@step
def run(program: Record, operations: Array, registers: Array, count: int) -> None:
    """Leave the values in the program's result register. The terminals must be in place."""
    for op in operations[program.first_operation : program.first_operation + program.operations]:
        if op.opcode == Opcode.POWER:
            _power(op, registers, count)
        else:
            lanes.store(registers, op.target, _apply(op, registers))


@inlined
def _apply(op: Record, registers: Array) -> Lanes:
    a, b = lanes.load(registers, op.a, LANES), lanes.load(registers, op.b, LANES)
    if op.opcode == Opcode.ADD:
        return a + b
    if op.opcode == Opcode.SUBTRACT:
        return a - b
    if op.opcode == Opcode.MULTIPLY:
        return a * b
    if op.opcode == Opcode.DIVIDE:
        return lanes.if_equal(b, 0.0, 1.0, a / b)
    if op.opcode == Opcode.NEGATE:
        return -a
    if op.opcode == Opcode.MINIMUM:
        return lanes.minimum(a, b)
    if op.opcode == Opcode.MAXIMUM:
        return lanes.maximum(a, b)
    c, d = lanes.load(registers, op.c, LANES), lanes.load(registers, op.d, LANES)
    return lanes.if_less(a, b, c, d)


@inlined
def _power(op: Record, registers: Array, count: int) -> None:
    """The one costly function: it is called only where the answer is needed, and is not plain."""
    bases, exponents = lanes.load(registers, op.a, LANES), lanes.load(registers, op.b, LANES)
    plain = lanes.if_less(lanes.indices(LANES), count, _plain_powers(bases, exponents), 1.0)
    if op.guard:
        c, d = lanes.load(registers, op.c, LANES), lanes.load(registers, op.d, LANES)
        plain = (
            lanes.if_less(c, d, plain, 1.0)
            if op.guard == IF_LESS
            else lanes.if_less(c, d, 1.0, plain)
        )
    lanes.store(registers, op.target, plain)
    pending = lanes.unknown(plain)
    last_base = last_exponent = last_result = np.nan
    while pending:
        lane, pending = trailing_zeros(pending), pending & (pending - 1)
        base, exponent = registers[op.a, lane], registers[op.b, lane]
        if base != last_base or exponent != last_exponent or base == 0:  # -0 equals +0.
            last_base, last_exponent, last_result = base, exponent, math.pow(base, exponent)
        registers[op.target, lane] = last_result if math.isfinite(last_result) else 1.0


@inlined
def _plain_powers(bases: Lanes, exponents: Lanes) -> Lanes:
    """The powers that need no working out, and NaN for the others."""
    # A huge power of a positive number overflows, or vanishes.
    growth = exponents * lanes.if_less(-bases, -2.0, 1.0, lanes.if_less(bases, 0.5, -1.0, 0.0))
    powers = lanes.if_less(growth, -1100.0, 0.0, lanes.if_less(-growth, -1100.0, 1.0, np.nan))
    # A root of a negative number is NaN.
    roots = lanes.if_equal(exponents, lanes.ceil(exponents), np.nan, 1.0)
    powers = lanes.if_less(bases, 0.0, lanes.if_equal(bases, -np.inf, np.nan, roots), powers)
    # Only -0 keeps its sign.
    of_zero = lanes.if_less(
        -exponents, 0.0, lanes.if_less(lanes.copysign(bases + 1.0, bases), 0.0, np.nan, 0.0), 1.0
    )
    powers = lanes.if_equal(bases, 0.0, of_zero, powers)
    powers = lanes.if_equal(exponents, 1.0, lanes.if_equal(bases - bases, 0.0, bases, 1.0), powers)
    return lanes.if_equal(exponents, 0.0, 1.0, lanes.if_equal(bases, 1.0, 1.0, powers))
