"""Driver for the Nanhua NHT-6. It follows public descriptions and has not met the hardware."""

from puc_core import abilities as can
from puc_core import events
from puc_firmware.drivers.base import Driver
from puc_firmware.protocols import opacimeter as wire
from puc_firmware.protocols.opacimeter import NHT6

TYPE_CHECKING = False
if TYPE_CHECKING:
    from puc_firmware.ports import Port

_LIVE_MS = 100
_MODE_MS = 1000
_CALIBRATE_MS = 5000  # it gives no sign of having finished; hosts wait this long on its sister


def _request(command: int, data: bytes = b"") -> tuple[int, bytes]:
    return command, wire.request(command, data)


_MODE = _request(wire.READ_MODE)
_LIVE = _request(NHT6.live)
_COMMANDS = {
    events.ZERO: _request(NHT6.calibrate),
    events.READ_PEAK: _request(NHT6.read_peak),
    events.CLEAR_PEAK: _request(NHT6.clear_peak),
}


class Nht6(Driver):
    model = "nht6"
    abilities = (can.ZERO, can.PEAK, can.WARM_UP, can.CHECKSUM)
    reply_ms = 300

    def __init__(self, port: "Port") -> None:
        super().__init__(port, NHT6.scanner())
        self._is_live = False
        self._mode_ms = 0
        self._live_ms = 0

    def command(self, name: str) -> None:
        self.enqueue(_COMMANDS[name])

    def next_poll(self) -> tuple[int, bytes] | None:
        if self.now_ms >= self._mode_ms:
            self._mode_ms = self.now_ms + _MODE_MS
            return _MODE
        if self._is_live and self.order and self.now_ms >= self._live_ms:
            self._live_ms = self.now_ms + _LIVE_MS
            return _LIVE
        return None

    def on_reply(self, fields: dict[str, int]) -> None:
        command = fields["command"]
        if command == NHT6.live:
            self.heard_ms = self.now_ms
            self.emit(fields, 0)
        elif command == NHT6.read_peak:
            self.signal(events.PEAK, fields["k_per_km"])
        elif command == NHT6.calibrate:
            self.heard_ms = self._mode_ms = self._live_ms = self.now_ms + _CALIBRATE_MS
            self.emit({}, events.ZEROING)
        elif command == wire.READ_MODE:
            self._on_mode(fields["mode"])

    def _on_mode(self, mode: int) -> None:
        self._is_live = mode == wire.MODE_LIVE
        self.set_state("warming_up" if mode == wire.MODE_WARMING_UP else "ready")
        if mode == wire.MODE_WARMING_UP or self.order is None:
            self.heard_ms = self.now_ms
        if mode == wire.MODE_WARMING_UP:
            self.emit({}, events.WARMING_UP)
        elif self.order and not self._is_live and self.is_idle():
            self.enqueue(_request(wire.SET_MODE, bytes((wire.MODE_LIVE,))))
