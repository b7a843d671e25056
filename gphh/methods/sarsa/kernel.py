"""The compiled update."""

import math

import numpy as np
from numpy.typing import NDArray

from gphh._support.jit import compiled


@compiled
def back_up(
    values: NDArray[np.float64],
    best: NDArray[np.intp],
    plan: NDArray[np.intp],
    costs: NDArray[np.float64],
    rate: float,
    decay: float,
) -> bool:
    """Learn from an episode, and keep `best` the cheapest action of each step. False if not finite.

    No state comes twice in an episode, so no value changes before it has been used. One pass from
    the end therefore gives just what eligibility traces give step by step.
    """
    ahead = surprise = 0.0
    for step in range(len(plan) - 1, -1, -1):
        action = plan[step]
        value = values[step, action]
        surprise = costs[step] + ahead - value + decay * surprise
        values[step, action], ahead = value + rate * surprise, value
        if surprise > 0 or action != best[step]:
            best[step] = _cheapest(values[step])
    return math.isfinite(surprise)


@compiled
def _cheapest(values: NDArray[np.float64]) -> int:
    cheapest, least = 0, values[0]
    for action in range(1, len(values)):
        if values[action] < least:
            cheapest, least = action, values[action]
    return cheapest
