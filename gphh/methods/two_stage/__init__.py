"""Two-stage stochastic resource allocation: what to buy now, and what to leave until we know."""

from gphh.methods.two_stage.problem import Scenario
from gphh.methods.two_stage.settings import TwoStageSettings
from gphh.methods.two_stage.solution import Solution
from gphh.methods.two_stage.solve import solve_two_stage

__all__ = ["Scenario", "Solution", "TwoStageSettings", "solve_two_stage"]
