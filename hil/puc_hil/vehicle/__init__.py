"""Simulated engines, and the chemistry of their exhaust."""
