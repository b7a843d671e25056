"""Bosman and La Poutré's (2007) inventory problems A and B, with (s, Q) strategies."""

from gphh.problems.stock.problems import Optimum, exhaustive_search, mean_profits

__all__ = ["Optimum", "exhaustive_search", "mean_profits"]
