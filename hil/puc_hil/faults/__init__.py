"""Faults on every wire, for showing that none of them changes a verdict."""
