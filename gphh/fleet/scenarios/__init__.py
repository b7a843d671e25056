"""The commands that make and measure scenario files."""
