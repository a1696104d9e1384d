"""The trace of the test under way. An unusually long one goes to flash, piece by piece."""

import os

from puc_core.trace import TraceWriter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_PIECE_BYTES = 4096  # an ordinary test writes nothing until it is over
_SPARE_BYTES = 512
_READ_BYTES = 512


def new_room() -> bytearray:
    """The buffer for traces. Make it at power-on, while the heap is sure to have a gap for it."""
    return bytearray(_PIECE_BYTES + _SPARE_BYTES)


class Spool(TraceWriter):
    """A trace that moves to flash as it grows. Iterating over it gives all of it, in parts."""

    def __init__(self, folder: str, room: bytearray) -> None:
        """`room` is from `new_room`, and serves one spool after another."""
        super().__init__()
        self.data = room
        self.data[:] = b""  # MicroPython keeps the storage
        self._folder = folder
        self._spilled_bytes = 0
        self._pieces = 0
        self._failed = False

    def __len__(self) -> int:
        return self._spilled_bytes + len(self.data)

    def __iter__(self) -> "Iterator[bytes | bytearray]":
        for piece in range(self._pieces):
            with open(f"{self._folder}/{piece}.trace", "rb") as file:
                while part := file.read(_READ_BYTES):
                    yield part
        yield self.data

    def spill(self) -> None:
        """Moves a full buffer to flash.

        Writing flash stops interrupts, so call this only while no reply is awaited.
        """
        if len(self.data) < _PIECE_BYTES or self._failed:
            return
        try:
            with open(f"{self._folder}/{self._pieces}.trace", "wb") as file:
                file.write(self.data)
        except OSError:
            self._failed = True  # the heap has room for the rest, at a pinch
        else:
            self._pieces += 1
            self._spilled_bytes += len(self.data)
            self.data[:] = b""

    def remove(self) -> None:
        """Deletes this trace's pieces from flash, and any that a power cut left."""
        for name in os.listdir(self._folder):
            if name.endswith(".trace"):
                os.remove(self._folder + "/" + name)
