"""Servers, builders and simulated people that the tests, benchmarks and fuzzers share."""

from pathlib import Path

ROOT = Path(__file__).parents[1]  # of the checkout
