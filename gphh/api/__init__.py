"""The public functions that serve every problem. Each picks the fleet's way or the general one."""
