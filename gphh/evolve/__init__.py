"""Genetic programming: breeding, how simulations are spent, and the run directory."""
