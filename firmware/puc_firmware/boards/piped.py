"""A board whose wires and clock are its standard input and output. The rig is at the other end.

Each turn the rig sends `<IBHHHH`: ticks_ms, the MIL level, the byte counts for analyser,
opacimeter and host, and the number of pulses; then those bytes and the pulse times as `<I`.
The board answers `<HHH` and the bytes that it wrote to the three ports.
"""

import os
import struct
import sys

from puc_firmware import controller

TYPE_CHECKING = False
if TYPE_CHECKING:
    from puc_firmware.ports import Port, Storage

_HEADER = "<IBHHHH"
_WRITE_BYTES = 1024  # per turn, so that long messages go out in parts as they do on USB


class _PipedPort:
    def __init__(self) -> None:
        self.received = b""
        self.written = b""

    def read(self) -> bytes:
        data, self.received = self.received, b""
        return data

    def write(self, data: bytes) -> int:
        data = data[: _WRITE_BYTES - len(self.written)]
        self.written += data
        return len(data)


class _Folder:
    def __init__(self, folder: str) -> None:
        self.folder = folder

    def free_bytes(self) -> int:
        if not hasattr(os, "statvfs"):  # CPython on Windows
            return 1 << 29
        about = os.statvfs(self.folder)
        return about[1] * about[4]


class PipedBoard:
    """Its flash is the working directory, and its id comes from the environment."""

    def __init__(self) -> None:
        self.id = os.getenv("PUC_BOARD_ID") or "sim"
        self.simulated = True
        self.storage: Storage = _Folder(".")
        self._ports = (_PipedPort(), _PipedPort(), _PipedPort())
        self.analyser: Port = self._ports[0]
        self.opacimeter: Port = self._ports[1]
        self.host: Port = self._ports[2]
        self._ticks_ms = 0
        self._mil = False
        self._pulses_us: list[int] = []
        self._connected = self._receive()

    def wait(self) -> bool:
        self._send()
        self._connected = self._connected and self._receive()
        return self._connected

    def ticks_ms(self) -> int:
        return self._ticks_ms

    def pulses_us(self) -> list[int]:
        return self._pulses_us

    def mil_lit(self) -> bool:
        return self._mil

    def close(self) -> None:
        self._send()

    def _receive(self) -> bool:
        header = _read(struct.calcsize(_HEADER))
        if not header:
            return False
        fields = struct.unpack(_HEADER, header)
        self._ticks_ms, self._mil = fields[0], bool(fields[1])
        for port, count in zip(self._ports, fields[2:5]):
            port.received += _read(count)
        self._pulses_us = list(struct.unpack(f"<{fields[5]}I", _read(4 * fields[5])))
        return True

    def _send(self) -> None:
        parts = [port.written for port in self._ports]
        sys.stdout.buffer.write(struct.pack("<HHH", *[len(p) for p in parts]) + b"".join(parts))
        for port in self._ports:
            port.written = b""


def _read(count: int) -> bytes:
    """Exactly this many bytes, or none once the rig has gone."""
    data = b""
    while len(data) < count:
        more = sys.stdin.buffer.read(count - len(data))
        if not more:
            return b""
        data += more
    return data


def main() -> None:
    controller.run(PipedBoard())
