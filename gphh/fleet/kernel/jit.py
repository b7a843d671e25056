"""How the kernel is compiled. None of it allocates."""

from gphh._support.jit import Array, F, Record, inlined, lean, step

__all__ = ["Array", "Record", "entry", "inlined", "step"]


def entry(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    return lean(function, "the simulator")
