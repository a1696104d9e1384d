"""Keeps the heap in one piece, and knows how much of it is free.

Objects never move, and each takes the lowest gap that fits. If garbage were left to fill the heap,
what outlives it would lie scattered all over, with no room in between for a record's header.
"""

import gc

_LOADING_BYTES = 12_000


def pack() -> None:
    """Makes garbage be collected often, for the times when code may be loaded."""
    gc.threshold(_LOADING_BYTES)


def relax() -> None:
    """Stops early collections during a test. Each takes 25 ms, so the board picks the moments."""
    gc.threshold(-1)


class Gauge:
    def __init__(self) -> None:
        gc.collect()
        self.free_bytes = self.least_free_bytes = gc.mem_free()

    def is_half_used(self) -> bool:
        """Whether garbage has taken half of the heap that was free after our last collection."""
        return 2 * gc.mem_free() < self.free_bytes

    def collect(self) -> None:
        gc.collect()
        self.free_bytes = gc.mem_free()
        self.least_free_bytes = min(self.least_free_bytes, self.free_bytes)
