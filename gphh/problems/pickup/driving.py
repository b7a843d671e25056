"""The truck's profit under many plans, compiled. A place is a complex number."""

import math

import numpy as np
from numpy.typing import NDArray

from gphh._support.jit import compiled
from gphh._support.signals import heed_signals

Floats = NDArray[np.float64]
Places = NDArray[np.complex128]


@compiled
def gain(truck: complex, package: complex) -> float:
    """A package pays 1, less the way to it."""
    way = package - truck
    return 1 - math.sqrt(way.real**2 + way.imag**2)


@compiled
def list_profits(start: complex, packages: Places, lists: NDArray[np.bool_]) -> Floats:
    """Of each list of decisions, which has one for each package."""
    profits = np.zeros(len(lists))
    for index in range(len(lists)):
        heed_signals(index, 5 * len(packages))
        truck = start
        for step, package in enumerate(packages):
            if lists[index, step]:
                profits[index] += gain(truck, package)
                truck = package
    return profits


@compiled
def threshold_profits(
    start: complex, packages: Places, densities: Floats, ascending: Floats
) -> Floats:
    """Of each threshold (a row) in each scenario (a column, and a row of `packages`)."""
    profits = np.empty((len(ascending), len(packages)))
    for scenario in range(len(packages)):
        heed_signals(scenario, len(ascending) * packages.shape[1])
        # A higher threshold changes nothing until it refuses a package that was fetched.
        profit, holds_up_to = 0.0, -math.inf
        for index, threshold in enumerate(ascending):
            if threshold > holds_up_to:
                truck, profit, holds_up_to = start, 0.0, math.inf
                for step in range(packages.shape[1]):
                    package, density = packages[scenario, step], densities[scenario, step]
                    earned = gain(truck, package)
                    if density >= threshold and earned >= 0:
                        truck, profit = package, profit + earned
                        holds_up_to = min(holds_up_to, density)
            profits[index, scenario] = profit
    return profits
