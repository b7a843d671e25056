"""Generating, simulating and comparing on many cores."""
