"""Bosman and La Poutré's (2007) inventory problems A and B, with (s, Q) strategies."""

from gphh.problems.stock.plots import plot_strategy
from gphh.problems.stock.problems import Optimum, exhaustive_search, mean_profits
from gphh.problems.stock.solving import Moment, Solution, solve

__all__ = [
    "Moment",
    "Optimum",
    "Solution",
    "exhaustive_search",
    "mean_profits",
    "plot_strategy",
    "solve",
]
