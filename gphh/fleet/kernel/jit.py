"""The kernel's compiler flags, defined once."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from gphh.compile_cache import DiskCache
from gphh.fingerprint import kernel_hash

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime a function cannot allocate, and pays no reference counting for arrays.
_FLAGS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def step(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return _inner(function, forceinline=False)


def inlined(function: F) -> F:
    """Like `step`, for a function in an inner loop, where passing the arrays would cost."""
    return _inner(function, forceinline=True)


def entry(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(nogil=True, **_FLAGS)(function)
    compiled._cache = DiskCache(
        function, f"kernel-{kernel_hash()}", "the simulator", allocates=False
    )
    return cast(F, compiled)


def _inner(function: F, *, forceinline: bool) -> F:
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_FLAGS)(function)
    specialise = compiled.get_call_template

    def plain(kind: Any) -> Any:
        # Left alone, Numba compiles a function anew for each constant and width of integer.
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    compiled.get_call_template = lambda kinds, named: specialise(tuple(map(plain, kinds)), named)
    return cast(F, compiled)
