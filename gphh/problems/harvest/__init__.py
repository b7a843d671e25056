"""Harvest scheduling: when to cut each stand of a forest, for an even flow of timber."""

from gphh.problems.harvest.checker import broken_rules
from gphh.problems.harvest.forest import Forest, HarvestRules, Stand
from gphh.problems.harvest.generator import generate_forest
from gphh.problems.harvest.reading import read_forest
from gphh.problems.harvest.solving import Schedule, solve_harvest

__all__ = [
    "Forest",
    "HarvestRules",
    "Schedule",
    "Stand",
    "broken_rules",
    "generate_forest",
    "read_forest",
    "solve_harvest",
]
