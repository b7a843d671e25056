"""What a scenario is: its orders, vehicles, travel times, limits and measures."""
