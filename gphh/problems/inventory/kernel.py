"""The compiled simulation."""

import math

import numpy as np
from numpy.typing import NDArray

from gphh._support.jit import compiled

Floats = NDArray[np.float64]

NO_ORDER = math.nan  # In place of a level.
PERIOD = np.dtype(
    [(name, "f8") for name in ("mean", "deviation", "order_cost", "holding_cost", "shortage_cost")]
)


@compiled
def simulate(
    periods: NDArray[np.void], stock: float, levels: Floats, noise: Floats, costs: Floats
) -> float:
    """Play a plan once for each row of standard normal `noise`, and return the sum of all costs.

    `costs` gets the cost of each period in each play, and may be `noise` itself.
    """
    total = 0.0
    for play in range(len(noise)):
        net = stock
        for index in range(len(periods)):
            period, cost = periods[index], 0.0
            if not math.isnan(levels[index]):
                net, cost = max(net, levels[index]), period["order_cost"]
            net -= max(period["mean"] + period["deviation"] * noise[play, index], 0.0)
            cost += max(period["holding_cost"] * net, -period["shortage_cost"] * net)
            costs[play, index] = cost
            total += cost
    return total
