"""Find out from a program whether its value can only rise with some of its terminals."""

import numpy as np

from gphh._support.jit import Array, Record, inlined, step
from gphh.trees.primitives import Opcode

_SLIGHT = 1e-100


@step
def steepest_slope(
    program: Record, operations: Array, registers: Array, main: int, others: int
) -> float:
    """The most that the value rises for each unit of the terminal `main`.

    It is NaN unless the value never falls as that terminal or the `others`, a set of bits, rise.
    That holds to the last bit, since rounding keeps order. The constants must be loaded, and the
    other registers serve as scratch.
    """
    for terminal in range(program.terminals):
        registers[terminal, 0] = 1.0 if terminal == main else _SLIGHT * (others >> terminal & 1)
    for op in operations[program.first_operation : program.first_operation + program.operations]:
        a, b = _slope(program, registers, op.a), _slope(program, registers, op.b)
        slope = 0.0 if a == 0 and (b == 0 or op.opcode == Opcode.NEGATE) else np.nan
        if op.opcode == Opcode.ADD:
            slope = a + b
        elif op.opcode == Opcode.SUBTRACT and b == 0:
            slope = a
        elif op.opcode == Opcode.MINIMUM or op.opcode == Opcode.MAXIMUM:
            slope = np.maximum(a, b)
        elif op.opcode == Opcode.IF4:
            slope += np.maximum(_slope(program, registers, op.c), _slope(program, registers, op.d))
        elif op.opcode == Opcode.MULTIPLY and a + b > 0:
            factor = np.fmax(
                _positive(program, registers, op.a), _positive(program, registers, op.b)
            )
            slope = np.maximum((a + b) * factor, _SLIGHT)
        elif op.opcode == Opcode.DIVIDE and a > 0:
            slope = np.maximum(a / _positive(program, registers, op.b), _SLIGHT)
        registers[op.target, 0] = slope
    return _slope(program, registers, program.result)


@inlined
def _is_constant(program: Record, register: int) -> bool:
    return bool(program.terminals <= register < program.terminals + program.constants)


@inlined
def _slope(program: Record, registers: Array, register: int) -> float:
    return 0.0 if _is_constant(program, register) else float(registers[register, 0])


@inlined
def _positive(program: Record, registers: Array, register: int) -> float:
    """The value of a positive constant, and else NaN."""
    value: float = registers[register, 0]
    return value if _is_constant(program, register) and value > 0 else np.nan
