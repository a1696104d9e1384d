"""A whole test in milliseconds, with no firmware or cables: for fleets and benchmarks."""

from puc_hil.quick.driver import Conduct
from puc_hil.quick.simulation import Run, simulate

__all__ = ["Conduct", "Run", "simulate"]
