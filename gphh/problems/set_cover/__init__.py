"""Two-stage set cover."""

from gphh.problems.set_cover.cover import solve_set_cover

__all__ = ["solve_set_cover"]
