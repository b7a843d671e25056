"""The two-stage stochastic Steiner tree problem."""

from gphh.problems.steiner.check import check_steiner
from gphh.problems.steiner.instance import SteinerInstance
from gphh.problems.steiner.reader import read_steiner
from gphh.problems.steiner.solve import solve_steiner

__all__ = ["SteinerInstance", "check_steiner", "read_steiner", "solve_steiner"]
