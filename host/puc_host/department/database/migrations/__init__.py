"""Alembic's scripts for the collector's database. A shipped one is never edited."""
