"""What to ask each instrument, and when."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from puc_firmware.drivers.base import Driver
    from puc_firmware.ports import Port


def create(model: str, port: "Port") -> "Driver":
    """The driver for this model. Only its own code is loaded.

    The model has to be named and is never probed for, because the byte that reads one instrument
    starts the pump of another.
    """
    if model == "mqw50a":
        from puc_firmware.drivers.mqw50a import Mqw50a

        return Mqw50a(port)
    if model == "nht6":
        from puc_firmware.drivers.nht6 import Nht6

        return Nht6(port)
    if model == "mqy200":
        from puc_firmware.drivers.mqy200 import Mqy200

        return Mqy200(port)
    if model in ("nha503", "nha503_81", "nha503v", "nha503_old", "nha506i"):
        from puc_firmware.drivers.nha503 import Nha503

        return Nha503(port, model)
    if model in ("mq550", "mqw511", "nha501a", "nha506"):
        from puc_firmware.drivers.mq550 import Mq550, Unchecked

        return Mq550(port) if model == "mq550" else Unchecked(port, model)
    raise ValueError(f"no driver for an instrument called {model}")
