"""Arithmetic on whole registers, which hold one value for each of LANES bidders.

These emit vector instructions directly. LLVM would not vectorise the equivalent loops, since they
are short and a target register might overlap an argument.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 12  # The paper's ten vehicles fit three AVX registers.

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ZEROS = ir.Constant(_VECTOR, [0.0] * LANES)
_ONES = ir.Constant(_VECTOR, [1.0] * LANES)


def _lanewise(emit: Callable[..., Any]) -> Any:
    """Make `operation(registers, target, arguments)` from a function that emits its LLVM code."""

    def operation(_context: Any, registers: Any, target: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data = context.make_array(registers)(context, builder, values[0]).data

            def address(row: Any, kind: Any) -> Any:
                index = context.cast(builder, row, kind, types.intp)
                first = builder.gep(data, [builder.mul(index, index.type(LANES))])
                return builder.bitcast(first, _VECTOR.as_pointer())

            rows = cgutils.unpack_tuple(builder, values[2])
            loaded = [builder.load(address(row, arguments.dtype), align=8) for row in rows]
            builder.store(emit(builder, *loaded), address(values[1], target), align=8)
            return context.get_dummy_value()

        return types.none(registers, target, arguments), generate

    return intrinsic(operation)


def _call(builder: Any, name: str, a: Any, b: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, [a, b])


add = _lanewise(lambda code, a, b: code.fadd(a, b))
subtract = _lanewise(lambda code, a, b: code.fsub(a, b))
multiply = _lanewise(lambda code, a, b: code.fmul(a, b))
divide = _lanewise(
    lambda code, a, b: code.select(code.fcmp_ordered("==", b, _ZEROS), _ONES, code.fdiv(a, b))
)
negate = _lanewise(lambda code, a: code.fneg(a))
# LLVM's minimum and maximum pass NaN on and put -0 below +0, as the language asks.
minimum = _lanewise(lambda code, a, b: _call(code, "minimum", a, b))
maximum = _lanewise(lambda code, a, b: _call(code, "maximum", a, b))
if4 = _lanewise(lambda code, a, b, c, d: code.select(code.fcmp_ordered("<", a, b), c, d))
