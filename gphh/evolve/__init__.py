"""The genetic-programming engine. It serves any problem, and knows nothing of the fleet."""
