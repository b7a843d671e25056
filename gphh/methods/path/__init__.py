"""Geiger's Evolutionary Path Algorithm, for bit strings and integer vectors."""

from gphh.methods.path.search import PathProblem, PathResult, path_search

__all__ = ["PathProblem", "PathResult", "path_search"]
