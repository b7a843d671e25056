"""Scenarios that are made up: by the paper's generator, or drawn from real days."""
