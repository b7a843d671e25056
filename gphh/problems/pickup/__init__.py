"""Bosman and La Poutré's (2007) pickup problem: which packages should one truck fetch?"""

from gphh.problems.pickup.solving import METHODS, Solution, solve

__all__ = ["METHODS", "Solution", "solve"]
