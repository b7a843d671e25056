"""GENITOR, a steady-state genetic algorithm, with five ways to sample a noisy cost.

It follows Prestwich, Tarim, Rossi and Hnich (2008).
"""

from gphh.methods.resampling.genitor import Answer, Genitor, NoisyProblem, Snapshot, evolve
from gphh.methods.resampling.settings import POLICIES, Resampling

__all__ = ["POLICIES", "Answer", "Genitor", "NoisyProblem", "Resampling", "Snapshot", "evolve"]
