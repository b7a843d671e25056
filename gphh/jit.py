"""Compiler flags for the inner loops of methods and problems."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from gphh.compile_cache import DiskCache
from gphh.fingerprint import folder_hash

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile a function so that it releases the GIL, and cache it on disk.

    The cache follows the function's own folder, so it may call only compiled code from there.
    """
    folder = Path(inspect.getfile(function)).parent
    result = numba.njit(nogil=True, error_model="numpy")(function)
    result._cache = DiskCache(
        function, f"{folder.name}-{folder_hash(folder)}", "the inner loops", allocates=True
    )
    return cast(F, result)
