"""Bytes in, readings out. These follow public descriptions and have not met the hardware."""
