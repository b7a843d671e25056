"""Run a compiled heuristic for up to LANES bidders at once."""

import math

import numpy as np

from gphh.fleet.kernel import lanes
from gphh.fleet.kernel.jit import inlined, step
from gphh.fleet.kernel.world import Array, Record
from gphh.heuristic.compiler import FIRST_CONSTANT
from gphh.heuristic.primitives import Opcode


@step
def load_constants(program: Record, constants: Array, registers: Array) -> None:
    for index in range(program.constants):
        for lane in range(lanes.LANES):
            registers[FIRST_CONSTANT + index, lane] = constants[program.first_constant + index]


@step
def run(program: Record, operations: Array, registers: Array, bidders: int) -> None:
    """Leave the bids in the program's result register. The terminals must be in place."""
    target = FIRST_CONSTANT + program.constants
    for op in operations[program.first_operation : program.first_operation + program.operations]:
        if op.opcode == Opcode.ADD:
            lanes.add(registers, target, (op.a, op.b))
        elif op.opcode == Opcode.SUBTRACT:
            lanes.subtract(registers, target, (op.a, op.b))
        elif op.opcode == Opcode.MULTIPLY:
            lanes.multiply(registers, target, (op.a, op.b))
        elif op.opcode == Opcode.DIVIDE:
            lanes.divide(registers, target, (op.a, op.b))
        elif op.opcode == Opcode.NEGATE:
            lanes.negate(registers, target, (op.a,))
        elif op.opcode == Opcode.MINIMUM:
            lanes.minimum(registers, target, (op.a, op.b))
        elif op.opcode == Opcode.MAXIMUM:
            lanes.maximum(registers, target, (op.a, op.b))
        elif op.opcode == Opcode.IF4:
            lanes.if4(registers, target, (op.a, op.b, op.c, op.d))
        else:
            _power(registers[target], registers[op.a], registers[op.b], bidders)
        target += 1


@inlined
def _power(results: Array, bases: Array, exponents: Array, bidders: int) -> None:
    """The one costly function: it is called only where the answer is not plain without it."""
    last_base = last_exponent = last_result = np.nan
    for lane in range(bidders):
        base, exponent = bases[lane], exponents[lane]
        if base < 0 and exponent != np.floor(exponent):
            results[lane] = 1.0
            continue
        if base != last_base or exponent != last_exponent or base == 0:  # -0 equals +0.
            last_base, last_exponent, last_result = base, exponent, math.pow(base, exponent)
        results[lane] = last_result if math.isfinite(last_result) else 1.0
