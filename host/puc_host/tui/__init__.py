"""Widgets. None of them reads markup, so outside text stays text."""
