"""A simulated ELM327 adapter, and the vehicle's control units behind it."""

from puc_hil.obd.ecus import ObdSpec

__all__ = ["ObdSpec"]
