"""Rewrites the firmware as it is built, so that it takes less of the heap of a Pico."""
