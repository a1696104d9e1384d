"""A transport department's computer: its database, collector, flags and monitor."""
