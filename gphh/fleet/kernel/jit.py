"""Compiler flags and the compile cache, defined once."""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache

from gphh.fingerprint import kernel_hash

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime a function cannot allocate, and pays no reference counting for arrays.
_FLAGS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def step(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_FLAGS)(function))


def inlined(function: F) -> F:
    """Like `step`, for a function in an inner loop, where passing the arrays would cost."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_FLAGS)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(nogil=True, **_FLAGS)(function)
    if (folder := cache_folder()) is not None:
        others = numba.config.CACHE_DIR  # Read when a cache is made; other code keeps its own.
        numba.config.CACHE_DIR = str(folder)
        try:
            compiled._cache = _ForgivingCache(function)
        finally:
            numba.config.CACHE_DIR = others
    return cast(F, compiled)


@cache
def cache_folder() -> Path | None:
    """Where this version of the kernel is cached, or None if that place cannot be written.

    Numba notices only changes to the file of the cached function itself, hence the hash.
    """
    root = os.environ.get("GPHH_CACHE_DIR") or platformdirs.user_cache_dir("gphh")
    folder = Path(root) / f"kernel-{kernel_hash()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A damaged cache or a full disk costs a compilation, not the run."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            Path(self._cache_file._index_path).unlink(missing_ok=True)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            return
