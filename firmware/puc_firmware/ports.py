"""What a board module hands to the firmware. Imported for type checking only."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Port(Protocol):
        """A byte stream. Neither call may wait."""

        def read(self) -> bytes:
            """Returns whatever has arrived, which may be nothing."""

        def write(self, data: bytes | memoryview) -> int:
            """Sends what it can, and returns how many bytes were taken."""

    class Storage(Protocol):
        folder: str  # it exists, and is the firmware's alone

        def free_bytes(self) -> int: ...

    class Panel(Protocol):
        def keys(self) -> int:
            """The keys that are held down, as the bits in `roadside/keys.py`."""

        def show(self, row: int, style: int, text: str) -> bool:
            """Paints one row, as `roadside/screen.py` describes. False if there is no display."""

        def signal(self, light: tuple[int, int, int], buzzing: bool) -> None: ...

    class Board(Protocol):
        """The hardware of one board. Its ticks and pulse times wrap at 2**30, as on a Pico."""

        id: str  # from the chip, so that it outlives the flash
        simulated: bool
        config: dict[str, Any]  # from `config.parse`
        reset_cause: str  # power_on, watchdog or software

        @property
        def storage(self) -> Storage: ...

        @property
        def panel(self) -> Panel: ...

        @property
        def analyser(self) -> Port: ...

        @property
        def opacimeter(self) -> Port: ...

        @property
        def obd(self) -> Port: ...

        @property
        def host(self) -> Port: ...

        def wait(self) -> bool:
            """Pause between turns of the loop. False ends the program."""

        def select(self, smoke: bool) -> None:
            """Selects the opacimeter or the analyser. They may share a UART, so only one works."""

        def set_testing(self, testing: bool) -> None:
            """Says whether a test runs. Meanwhile nothing may interrupt or hold up the loop."""

        def ticks_ms(self) -> int: ...

        def time_s(self) -> int | None:
            """Seconds since 1970. None if there is no clock, or it has stopped since it was set."""

        def set_time_s(self, time_s: int) -> None: ...

        def pulses_us(self) -> list[int]:
            """The times of the tachometer pulses since the last call."""

        def mil_lit(self) -> bool: ...

        def oil_decic(self) -> int:
            """The oil temperature from the board's own probe, or 0 if there is none."""

        def battery_mv(self) -> int:
            """The battery's voltage, or 0 if the board cannot tell."""

        def health(self) -> dict[str, Any]:
            """What else the board knows of itself. See `status` in docs/reference/link.md."""

        def close(self) -> None:
            """Send what the ports still hold."""
