"""The functions of the language that differ from Python's own, on plain floats.

The compiler folds constants with these, and the Python export copies their source.
"""

import math


def divide(a: float, b: float) -> float:
    """a / b, or 1 if b is 0."""
    return 1.0 if b == 0 else a / b


def power(a: float, b: float) -> float:
    """a to the power b, or 1 if that is infinite or NaN."""
    try:
        result = math.pow(a, b)
    except (OverflowError, ValueError):
        return 1.0
    return result if math.isfinite(result) else 1.0


def minimum(a: float, b: float) -> float:
    """The lesser number, with -0 below +0, or NaN if either is NaN."""
    if a == b:
        return a if math.copysign(1.0, a) < 0 else b
    return a if a < b else b if b < a else math.nan


def maximum(a: float, b: float) -> float:
    """The greater number, with +0 above -0, or NaN if either is NaN."""
    if a == b:
        return a if math.copysign(1.0, a) > 0 else b
    return a if a > b else b if b > a else math.nan


def if4(a: float, b: float, then: float, otherwise: float) -> float:
    """The third argument if a < b, else the fourth."""
    return then if a < b else otherwise
