"""Replenishment plans under uncertain demand: the (R, S) problem of Prestwich and others (2008)."""

from gphh.problems.inventory.costing import PlanCost, cost_plan
from gphh.problems.inventory.demand_file import read_demand
from gphh.problems.inventory.instance import Inventory
from gphh.problems.inventory.search import Solution, solve_inventory

__all__ = ["Inventory", "PlanCost", "Solution", "cost_plan", "read_demand", "solve_inventory"]
