"""The simulator: scenario and policy in, cost out. It knows nothing of DEAP or Dask."""
