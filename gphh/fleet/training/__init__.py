"""The fleet as a problem for the engine: its settings, days and cuts."""
