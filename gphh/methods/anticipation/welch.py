"""When a challenger replaces the incumbent."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gphh.analysis.inference import Floats, welch_p


@dataclass(frozen=True)
class Challenge:
    """The mean profits of two strategies, Welch's two-sided `p`, and whether the challenger won."""

    challenger: float
    incumbent: float
    p: float
    won: bool


def challenge(challenger: ArrayLike, incumbent: ArrayLike, alpha: float = 0.05) -> Challenge:
    """Judge two samples of profits. The challenger wins if its mean is higher and `p < alpha`.

    Without any variance, as on a single scenario, every lead is certain.
    """
    ours, theirs = _profits(challenger), _profits(incumbent)
    our_mean, their_mean, p = float(ours.mean()), float(theirs.mean()), welch_p(ours, theirs)
    return Challenge(our_mean, their_mean, p, won=our_mean > their_mean and p < alpha)


def _profits(sample: ArrayLike) -> Floats:
    profits = np.asarray(sample, dtype=np.float64)
    if profits.ndim != 1 or not profits.size or not np.isfinite(profits).all():
        raise ValueError("a sample is one or more finite profits")
    return profits
