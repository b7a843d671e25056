"""The random generator of one scenario."""

import hashlib
from typing import Literal, get_args

import numpy as np

from dataset_gen.files import InputError
from dataset_gen.model import limits

Stream = Literal["training", "validation", "test"]

_MAX_SEED = 2**64 - 1


def seeded(series: str, seed: int, index: int, stream: Stream) -> tuple[str, np.random.Generator]:
    """A scenario's name, and a generator that is independent of any other's."""
    seed = limits.whole(seed, "seed", 0, _MAX_SEED)
    index = limits.whole(index, "index", 0, _MAX_SEED)
    if stream not in get_args(Stream):
        known = ", ".join(get_args(Stream))
        raise InputError(f"stream must be one of {known}, not {limits.shown(stream)}")
    name = f"{series}-s{seed}-{index}"
    # Hashing one unambiguous text keeps apart what arithmetic on seeds would let collide.
    key = hashlib.sha256(f"{stream}:{name}".encode()).digest()
    rng = np.random.Generator(np.random.PCG64(int.from_bytes(key, "big")))
    return name if stream == "test" else f"{name}-{stream}", rng
