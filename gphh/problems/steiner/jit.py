"""The heuristics allocate nothing, so they compile sooner without Numba's runtime."""

from typing import Any, cast

from gphh.fleet.kernel.jit import step
from gphh.jit import F, compiled

__all__ = ["entry", "step"]


def entry(function: F) -> F:
    """Compile a function that Python calls."""
    result = compiled(function)
    cast(Any, result).targetoptions.update(_nrt=False, no_cfunc_wrapper=True)
    return result
