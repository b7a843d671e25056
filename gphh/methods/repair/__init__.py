"""Geiger's genetic algorithm with a proportional penalty, stochastic repair or greedy repair."""

from gphh.methods.repair.genetic import GeneticResult, GeneticSettings, Handler, genetic_search
from gphh.methods.repair.problem import ConstrainedProblem

__all__ = ["ConstrainedProblem", "GeneticResult", "GeneticSettings", "Handler", "genetic_search"]
