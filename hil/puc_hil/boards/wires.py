"""What passes between the rig and a board, whichever kind it is."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

STEP_MS = 20  # of simulated time, for each turn of the board's loop
STEP_S = STEP_MS / 1000
UP, DOWN, OK, BACK = 1, 2, 4, 8  # the keys that are held down, as bits
COLUMNS, PAGES = 128, 8


class Wires(NamedTuple):
    """The bytes on each serial line, in one direction, in one step."""

    analyser: bytes = b""
    opacimeter: bytes = b""
    host: bytes = b""
    obd: bytes = b""


@dataclass
class Face:
    """The board's display, light and buzzer.

    In `frame`, a byte is 8 pixels of a column, with the top one in the lowest bit.
    """

    frame: bytearray = field(default_factory=lambda: bytearray(COLUMNS * PAGES))
    light: tuple[int, int, int] = (0, 0, 0)  # red, green, blue
    buzzing: bool = False


class Board(Protocol):
    face: Face

    def turn(
        self, ticks_ms: int, mil: bool, wires: Wires, pulses_us: list[int], keys: int
    ) -> Wires:
        """One step of the rig, which ends at `ticks_ms`. Both kinds of time wrap at 2**30."""

    def close(self) -> Wires:
        """Switches the board off, and returns what it wrote on its way out."""
