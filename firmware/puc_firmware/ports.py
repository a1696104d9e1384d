"""What a board module hands to the firmware. Imported for type checking only."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Port(Protocol):
        """A byte stream. Neither call may wait."""

        def read(self) -> bytes:
            """Whatever has arrived."""

        def write(self, data: bytes) -> int:
            """Returns how many bytes were taken."""

    class Storage(Protocol):
        folder: str  # it exists, and is the firmware's alone

        def free_bytes(self) -> int: ...

    class Board(Protocol):
        """Ticks and pulse times wrap at 2**30, as on a Pico."""

        id: str  # from the chip, so that it outlives the flash
        simulated: bool
        storage: Storage
        analyser: Port
        opacimeter: Port
        host: Port

        def wait(self) -> bool:
            """Pause between turns of the loop. False ends the program."""

        def ticks_ms(self) -> int: ...

        def pulses_us(self) -> list[int]:
            """The times of the tachometer pulses since the last call."""

        def mil_lit(self) -> bool: ...

        def close(self) -> None:
            """Send what the ports still hold."""
