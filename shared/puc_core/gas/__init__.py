"""Finding and judging a settled reading of the exhaust gas."""
