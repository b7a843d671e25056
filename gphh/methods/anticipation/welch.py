"""When a challenger replaces the incumbent."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

# Summing equal profits in another order moves the last bits, which must not count as a lead.
_ROUNDING = 1e-12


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
    ours, our_variance, our_freedom = _estimate(challenger)
    theirs, their_variance, their_freedom = _estimate(incumbent)
    variance = our_variance + their_variance
    if math.isclose(ours, theirs, rel_tol=_ROUNDING):
        p = 1.0
    elif variance == 0:
        p = 0.0
    else:
        share = our_variance / variance
        freedom = 1 / (share**2 / our_freedom + (1 - share) ** 2 / their_freedom)
        p = 2 * float(stdtr(freedom, -abs(ours - theirs) / math.sqrt(variance)))
    return Challenge(ours, theirs, p, won=ours > theirs and p < alpha)


def _estimate(sample: ArrayLike) -> tuple[float, float, int]:
    """The mean, the variance of that mean, and its degrees of freedom."""
    profits = np.asarray(sample, dtype=np.float64)
    if profits.ndim != 1 or not profits.size or not np.isfinite(profits).all():
        raise ValueError("a sample is one or more finite profits")
    mean, freedom = float(profits.sum()) / profits.size, max(profits.size - 1, 1)
    return mean, float(np.square(profits - mean).sum()) / freedom / profits.size, freedom
