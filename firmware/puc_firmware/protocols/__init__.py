"""Parsers that turn bytes into readings.

They follow public descriptions, and have not been tried on the hardware.
"""
