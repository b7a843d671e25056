"""Statistics, the comparison report, plots and an independent checker of traces."""
