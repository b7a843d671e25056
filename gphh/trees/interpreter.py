"""Run a compiled tree on several sets of terminals at once, a lane each."""

import math

import numpy as np

from gphh._support.jit import Array, Record, inlined, step
from gphh.trees import lanes
from gphh.trees.compiler import LANES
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
    target = program.terminals + program.constants
    for op in operations[program.first_operation : program.first_operation + program.operations]:
        if op.opcode == Opcode.POWER:
            _power(registers[target], registers[op.a], registers[op.b], count)
        else:
            lanes.store(registers, target, _apply(op, registers))
        target += 1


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
def _power(results: Array, bases: Array, exponents: Array, count: int) -> None:
    """The one costly function: it is called only where the answer is not plain without it."""
    last_base = last_exponent = last_result = np.nan
    for lane in range(count):
        base, exponent = bases[lane], exponents[lane]
        if -np.inf < base < 0 and exponent != np.floor(exponent):
            results[lane] = 1.0
            continue
        if base >= 2 and abs(exponent) > 1100:  # It overflows, or vanishes.
            results[lane] = 1.0 if exponent > 0 else 0.0
            continue
        if base != last_base or exponent != last_exponent or base == 0:  # -0 equals +0.
            last_base, last_exponent, last_result = base, exponent, math.pow(base, exponent)
        results[lane] = last_result if math.isfinite(last_result) else 1.0
