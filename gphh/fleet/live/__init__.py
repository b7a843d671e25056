"""Steer a real fleet with the simulator's own steps."""
