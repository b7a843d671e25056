"""Evolve dispatching heuristics for dynamic pickup-and-delivery fleets."""
