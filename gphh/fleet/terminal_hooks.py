"""Turn the user's terminals into the C functions that the kernel calls."""

import ctypes
import re
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numba
import numpy as np

from gphh._support.errors import ProblemError
from gphh._support.user_code import fault_text
from gphh.compute.shipping import Shipped
from gphh.fleet import facts
from gphh.fleet.facts import array_at
from gphh.fleet.kernel.hooks import ARGUMENTS
from gphh.fleet.own_terminals import OwnTerminal
from gphh.fleet.terminals import TERMINALS
from gphh.trees.compiler import LANES

PYTHON_HOOK = ctypes.CFUNCTYPE(*[ctypes.c_int64] * (1 + ARGUMENTS))
_RAISED = threading.local()  # What a Python function raised last, which C cannot pass on.
_COMPILING = threading.Lock()


def hook_address(terminal: OwnTerminal) -> int:
    with _COMPILING:
        if terminal.is_compiled:
            return int(
                _compiled_hook(terminal.function, terminal.parameters, terminal.name).address
            )
        return address_of(_python_hook(terminal.function, terminal.parameters))


def address_of(hook: Any) -> int:
    return int(ctypes.cast(hook, ctypes.c_void_p).value or 0)


def hook_fault(
    terminals: Sequence[OwnTerminal], number: int, policy: str, scenario: str
) -> BaseException:
    """The error for the kernel's `failed_hook`."""
    terminal, place = terminals[number - 1], f"on {scenario or 'a scenario'}"
    if terminal.is_compiled:
        return ProblemError(
            f"the terminal {terminal.name} raised an exception for {policy} {place}; compiled code "
            "does not tell which, so look for an index past the end of a route, which may be empty"
        )
    error: BaseException = _RAISED.error
    if not isinstance(error, Exception):
        return error
    fault = ProblemError(f"{policy} failed {place}: {fault_text(error)}")
    fault.__cause__ = error
    return fault


@cache  # The kernel holds only its address, so it must live on.
def _python_hook(shipped: Shipped, parameters: tuple[str, ...]) -> Any:
    function, places = shipped.open(), {name: TERMINALS[name] * LANES for name in parameters}

    def hook(*call: int) -> int:
        lane = ctypes.cast(call[3], ctypes.POINTER(ctypes.c_double))
        try:
            lane[call[8] * LANES] = function(
                **{name: lane[place] for name, place in places.items()}
            )
        except BaseException as error:
            _RAISED.error = error
            return 1
        return 0

    return PYTHON_HOOK(hook)


@cache
def _compiled_hook(shipped: Shipped, parameters: tuple[str, ...], name: str) -> Any:
    function = numba.njit(error_model="numpy", boundscheck=True)(shipped.open())
    arguments = _arguments(parameters)

    @numba.njit
    def write(call: Any) -> None:
        array_at(call[3], call[8] * LANES, np.float64)[call[8] * LANES] = function(*arguments(call))

    def hook(a: int, b: int, c: int, d: int, e: int, f: int, g: int, h: int, i: int) -> int:
        try:
            write((a, b, c, d, e, f, g, h, i))
        except Exception:
            return 1
        return 0

    try:
        return numba.cfunc(numba.int64(*[numba.int64] * ARGUMENTS))(hook)
    except (numba.core.errors.NumbaError, numba.core.errors.UnsupportedBytecodeError) as error:
        raise ProblemError(
            f"the terminal {name} cannot be compiled: {_gist(error)}. It must return a number, and "
            "use only what Numba supports; mark the functions that it calls with @numba.njit"
        ) from error


def _arguments(parameters: tuple[str, ...]) -> Callable[[Any], tuple[Any, ...]]:
    """A compiled function that gives a tuple of these, from a hook's arguments."""
    if not parameters:
        return numba.njit(lambda call: ())  # type: ignore[no-any-return]
    earlier, name = _arguments(parameters[:-1]), parameters[-1]
    if name in TERMINALS:
        place = TERMINALS[name] * LANES
        last = numba.njit(lambda call: array_at(call[3], place, np.float64)[place])
    else:
        last = getattr(facts, name)
    return numba.njit(lambda call: earlier(call) + (last(call),))  # type: ignore[no-any-return]  # noqa: RUF005


def _gist(error: Exception) -> str:
    """The first line of Numba's message that says something."""
    lines = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).splitlines()
    telling = (line.strip() for line in lines if line.strip() and not line.startswith("Failed in"))
    return next(telling, "no reason given").rstrip(".:")[:300]
