"""A centre's computer: its store, console, reports and bridge, and the care of its board."""
