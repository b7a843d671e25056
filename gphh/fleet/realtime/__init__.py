"""Simulations in which computing takes time, and the solver baselines."""
