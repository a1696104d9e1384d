"""What to ask each instrument, and when."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from puc_firmware.drivers.base import Driver
    from puc_firmware.ports import Port


def create(model: str, port: "Port") -> "Driver":
    """Loads only that code. A model is named, never probed: a read on one is a pump on another."""
    if model == "mqw50a":
        from puc_firmware.drivers.mqw50a import Mqw50a

        return Mqw50a(port)
    if model == "nht6":
        from puc_firmware.drivers.nht6 import Nht6

        return Nht6(port)
    raise ValueError(f"no driver for an instrument called {model}")
