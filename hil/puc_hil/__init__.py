"""The rig: a simulated vehicle, driver and instruments around the real firmware."""
