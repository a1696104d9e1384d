"""The UARTs and the USB port, as ports that never wait."""

import select
import sys
import time

from machine import UART, Pin

_RX_BYTES = 512
_LAST_BYTES_MS = 50
_USB_BLOCK = 64
_USB_BLOCKS_A_TURN = 4
_USB_READ_A_TURN = 64


class Uart:
    def __init__(self, tx: int, rx: int, baud: int) -> None:
        self._tx, self._rx, self._baud = tx, rx, baud
        self._uart: UART | None = None
        self.release()

    def claim(self) -> None:
        number = (self._tx + 4) >> 3 & 1  # the pins fix which of the two it is
        tx, rx = Pin(self._tx), Pin(self._rx)
        self._uart = UART(number, self._baud, tx=tx, rx=rx, rxbuf=_RX_BYTES, timeout=0)

    def release(self) -> None:
        """Lets the last bytes go out, and takes the pins away from the UART.

        MicroPython leaves a UART's old pins joined to it, so both instruments would hear it.
        """
        for _ in range(_LAST_BYTES_MS):  # such as the pump's stop
            if self._uart and not self._uart.txdone():
                time.sleep_ms(1)
        self._uart = None
        Pin(self._tx, Pin.OUT, value=1)
        Pin(self._rx, Pin.IN, Pin.PULL_UP)

    def read(self) -> bytes:
        count = self._uart.any() if self._uart else 0
        # Asked for more than it has, a UART waits for it.
        return (self._uart.read(count) if self._uart and count else b"") or b""

    def write(self, data: bytes | memoryview) -> int:
        return (self._uart.write(data) if self._uart else 0) or 0


class Usb:
    """The USB port to the host, written in a way that never waits.

    A write that does not fit waits 500 ms for the host, and polling promises room for just one
    byte. So only whole 64-byte packets are written, and room for a byte is then room for a packet.
    The last one is filled with newlines, which a reader skips between frames.
    """

    def __init__(self) -> None:
        self._readable, self._writable = select.poll(), select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable.register(sys.stdout, select.POLLOUT)

    def read(self) -> bytes:
        data = b""
        while len(data) < _USB_READ_A_TURN and _is_ready(self._readable):
            data += sys.stdin.buffer.read(1)
        return data

    def write(self, data: bytes | memoryview) -> int:
        """Writes what fits, and returns how much. `data` must end where a frame ends."""
        taken = 0
        while taken < min(len(data), _USB_BLOCK * _USB_BLOCKS_A_TURN) and _is_ready(self._writable):
            block = data[taken : taken + _USB_BLOCK]
            short = _USB_BLOCK - len(block)
            sys.stdout.buffer.write(bytes(block) + b"\n" * short if short else block)
            taken += len(block)
        return taken


def _is_ready(poll: "select.poll") -> bool:
    for _ in poll.ipoll(0):
        return True
    return False
