"""A Raspberry Pi Pico, emulated by rp2040js, that runs the official MicroPython image."""
