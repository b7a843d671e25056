"""SARSA(λ) for plans of one action a step: the baseline of Prestwich and others (2008)."""

from gphh.methods.sarsa.learning import EpisodicProblem, Sarsa, learn

__all__ = ["EpisodicProblem", "Sarsa", "learn"]
