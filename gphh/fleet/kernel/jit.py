"""Compiler flags and the compile cache, defined once."""

import logging
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache, NullCache

from gphh.fingerprint import kernel_hash

F = TypeVar("F", bound=Callable[..., Any])
_LOG = logging.getLogger("gphh")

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
    compiled._cache = _DiskCache(function)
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


def _inner(function: F, *, forceinline: bool) -> F:
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_FLAGS)(function)
    specialise = compiled.get_call_template

    def plain(kind: Any) -> Any:
        # Left alone, Numba compiles a function anew for each constant and width of integer.
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    compiled.get_call_template = lambda kinds, named: specialise(tuple(map(plain, kinds)), named)
    return cast(F, compiled)


@cache
def _announce_compiling() -> None:
    if cache_folder() is None:
        _LOG.info("Compiling the simulator. To keep it, set GPHH_CACHE_DIR to a writable folder.")
    else:
        _LOG.info("Compiling the simulator; later runs will load it from the cache.")


class _DiskCache(NullCache):  # type: ignore[misc]
    """Numba's cache in our folder. Damage or a full disk costs a compilation, not the run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._store = NullCache()
        if (folder := cache_folder()) is not None:
            others = numba.config.CACHE_DIR  # Read when a cache is made; other code keeps its own.
            numba.config.CACHE_DIR = str(folder)
            try:
                self._store = FunctionCache(function)
            finally:
                numba.config.CACHE_DIR = others

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # The public method first imports all that compiling needs, which takes half a second.
            load = getattr(self._store, "_load_overload", self._store.load_overload)
            if (compiled := load(signature, context)) is not None:
                return compiled
        except Exception:
            with suppress(OSError):
                self._store.flush()
        _announce_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            self._store.save_overload(signature, compiled)
