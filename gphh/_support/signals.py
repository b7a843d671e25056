"""Let a long compiled loop answer Ctrl-C."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gphh._support.jit import inlined

_NANOSECONDS = 20_000_000  # Between two checks.


def _check_signals(_typing: Any) -> Any:
    """Run Python's handlers for the signals that have come, and raise whatever they raise.

    It takes the GIL for a moment, so a loop should call it no more than every few milliseconds.
    """

    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        python, kind = context.get_python_api(builder), ir.FunctionType(ir.IntType(32), [])
        held = python.gil_ensure()
        status = builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "PyErr_CheckSignals"), []
        )
        python.gil_release(held)
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, status)):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), generate


check_signals: Any = intrinsic(_check_signals)


@inlined
def heed_signals(turn: int, work: int) -> None:
    """For each turn of a loop whose turns take about `work` nanoseconds."""
    if (turn + 1) % (1 + _NANOSECONDS // (1 + work)) == 0:
        check_signals()
