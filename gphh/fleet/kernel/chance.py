"""Seeded random numbers, the same on every machine."""

import numpy as np

from gphh.fleet.kernel.jit import Record, inlined


@inlined
def draw(holder: Record, choices: int) -> int:
    """A random number below `choices`, from the SplitMix64 generator whose state a record holds."""
    holder.random_state += np.uint64(0x9E3779B97F4A7C15)
    bits = holder.random_state
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) % np.uint64(choices)))
