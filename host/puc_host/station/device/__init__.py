"""Loading and diagnosing a board."""
