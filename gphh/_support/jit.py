"""Compiler flags, defined once."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba

from gphh._support.compile_cache import DiskCache
from gphh._support.compilers import InnerCompiler, OuterCompiler
from gphh._support.fingerprint import folder_hash

F = TypeVar("F", bound=Callable[..., Any])

# What compiled code sees of NumPy's types; a type checker cannot know a record's fields.
Array: TypeAlias = Any
Record: TypeAlias = Any

# Without Numba's runtime a function cannot allocate, and pays no reference counting for arrays.
_LEAN = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    result = numba.njit(nogil=True, error_model="numpy")(function)
    result._cache = DiskCache(function, _folder_key(function), "the inner loops", allocates=True)
    return cast(F, result)


def lean(function: F, what: str = "the inner loops") -> F:
    """Like `compiled`, for a function that allocates nothing. It compiles and loads sooner.

    `what` names it for the user who waits.
    """
    result = numba.njit(nogil=True, pipeline_class=OuterCompiler, **_LEAN)(function)
    result._cache = DiskCache(function, _folder_key(function), what, allocates=False)
    return cast(F, result)


def step(function: F) -> F:
    """Compile a function that allocates nothing, and that only compiled functions call."""
    return _inner(function, forceinline=False)


def inlined(function: F) -> F:
    """Like `step`, for a function in an inner loop, where passing the arrays would cost."""
    return _inner(function, forceinline=True)


def _folder_key(function: Callable[..., Any]) -> str:
    folder = Path(inspect.getfile(function)).parent
    return f"{folder.name}-{folder_hash(folder)}"


def _inner(function: F, *, forceinline: bool) -> F:
    result = numba.njit(
        no_cpython_wrapper=True, forceinline=forceinline, pipeline_class=InnerCompiler, **_LEAN
    )(function)
    specialise = result.get_call_template

    def plain(kind: Any) -> Any:
        # Left alone, Numba compiles a function anew for each constant and width of integer.
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    result.get_call_template = lambda kinds, named: specialise(tuple(map(plain, kinds)), named)
    return cast(F, result)
