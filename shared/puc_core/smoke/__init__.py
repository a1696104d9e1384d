"""Finding and judging free accelerations."""
