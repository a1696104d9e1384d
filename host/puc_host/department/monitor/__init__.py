"""The department's monitor: a read-only view of the collector's database."""
