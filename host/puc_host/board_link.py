"""The host's end of the link, over any pyserial port."""

import secrets
import time
from collections.abc import Callable, Iterator
from typing import Any

import serial

from puc_core import link
from puc_host.errors import InputError, LinkError

Message = dict[str, Any]

_READ_S = 0.05
_WRITE_S = 2.0
_REPEAT_S = 1.0
_SILENT_S = 5.0


def open_port(url: str) -> serial.SerialBase:
    """A device name such as COM3, or any pyserial URL."""
    try:
        return serial.serial_for_url(url, baudrate=115200, exclusive=True)
    except (serial.SerialException, ValueError) as error:
        raise LinkError(f"cannot open {url}: {error}") from error


class BoardLink:
    """Any frame may be lost, so requests are repeated, and are harmless to repeat."""

    def __init__(
        self, port: serial.SerialBase, clock: Callable[[], float] = time.monotonic
    ) -> None:
        port.timeout, port.write_timeout = _READ_S, _WRITE_S
        self._port = port
        self._clock = clock
        self._decoder = link.Decoder()
        self._ref = ""
        self._aborting = False

    def run_test(self, order: Message) -> Iterator[Message]:
        """Yields the board's live messages, and last its result."""
        self._ref, self._aborting = secrets.token_hex(6), False
        request = {**order, "type": "start", "ref": self._ref}
        for message in self._converse(request):
            kind = message.get("type")
            if kind == "hello" and self._ref not in (message["testing"], message["finished"]):
                if request["type"] == "hello":
                    raise LinkError("the board restarted during the test")
            elif message.get("ref") != self._ref:
                continue
            elif kind == "error":
                raise InputError(f"the board refused the test: {message['text']}")
            elif kind in ("live", "result"):
                # Starting again would now begin a second test on a board that had been reset.
                request.clear()
                request["type"] = "hello"
                yield message
                if kind == "result":
                    return
                if self._aborting:
                    self._send({"type": "abort", "ref": self._ref})

    def confirm(self, live: Message) -> None:
        """Answers the prompt in this live message, and no later one."""
        self._send({"type": "confirm", "ref": self._ref, "index": live["index"]})

    def abort(self) -> None:
        """The test goes on yielding until the board has stopped it."""
        self._aborting = True

    def _converse(self, request: Message) -> Iterator[Message]:
        """What the board says. The request is sent now, and again whenever the board is quiet."""
        self._send(request)
        heard_s = asked_s = self._clock()
        while True:
            try:
                data = self._port.read(max(1, getattr(self._port, "in_waiting", 0)))
            except OSError as error:
                raise LinkError(f"lost the board: {error}") from error
            for message in self._decoder.feed(data):
                yield message
                if message.get("ref") == self._ref:
                    heard_s = asked_s = self._clock()
            if self._decoder.foreign_version:
                raise LinkError(
                    f"the board speaks link version {self._decoder.foreign_version}, "
                    f"and this program version {link.VERSION}"
                )
            if self._clock() - heard_s > _SILENT_S:
                raise LinkError("the board does not answer; check its USB cable")
            if self._clock() - asked_s > _REPEAT_S:
                self._send(request)
                asked_s = self._clock()

    def _send(self, message: Message) -> None:
        try:
            self._port.write(link.encode(message))
        except OSError as error:
            raise LinkError(f"lost the board: {error}") from error
