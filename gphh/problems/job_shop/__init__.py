"""The dynamic job shop, written with nothing but gphh's public names."""

from gphh.problems.job_shop.problem import Jobs, JobShop

__all__ = ["JobShop", "Jobs"]
