"""Waits for newly loaded firmware to answer, and says why if it does not.

A slow board and a hung one look the same, and Ctrl-C would stop the slow one for good. So nothing
but `hello` is sent, and a crash is known by what MicroPython prints.
"""

import re
import time
from contextlib import suppress
from typing import cast

import serial

from puc_host.board.link import BoardLink, Message
from puc_host.common.errors import LinkError, printable

_START_S = 90  # a board takes 3 s, and the emulator on a busy computer much longer
_KEPT_BYTES = 16_384
_REBOOT = "soft reboot"
_PROMPT = 'Type "help()"'
_TRACEBACK = re.compile(r"Traceback .*\n(?: +(.*)\n)*(\S.*)\n")


class _Stopped(Exception):
    """The firmware has stopped, so waiting any longer is of no use."""


class _Watched:
    """Wraps a port to keep what the board prints, since the link skips all but frames."""

    def __init__(self, port: serial.SerialBase) -> None:
        self.timeout = self.write_timeout = 0.0  # the link sets them
        self._watched = port
        self._printed = b""

    @property
    def in_waiting(self) -> int:
        return getattr(self._watched, "in_waiting", 0)

    def read(self, size: int = 1) -> bytes:
        data = bytes(self._watched.read(size))
        self._printed = (self._printed + data)[-_KEPT_BYTES:]
        if b"\n" in data and (cause := _why_stopped(self._printed.decode(errors="replace"))):
            raise _Stopped(cause)
        return data

    def write(self, data: bytes) -> None:
        # A board that is starting does not read yet, and the link asks again.
        with suppress(serial.SerialTimeoutException):
            self._watched.write(data)


def greet(port: serial.SerialBase) -> Message:
    """Waits for the board's first answer after a soft reset, and returns it."""
    watched = _Watched(port)
    link = BoardLink(cast(serial.SerialBase, watched))
    port.timeout, port.write_timeout = watched.timeout, watched.write_timeout
    deadline_s = time.monotonic() + _START_S
    while True:
        try:
            return link.ask("hello")
        except _Stopped as cause:
            raise LinkError(f"the firmware is loaded, but does not start: {cause}") from None
        except LinkError as error:
            if error.__cause__ or time.monotonic() > deadline_s:  # a cause is the port's own error
                raise LinkError(
                    f"the firmware is loaded, but has not answered ({error}). "
                    "Switch the board off and on, then run `puc device doctor`"
                ) from error


def _why_stopped(printed: str) -> str:
    # What follows the prompt is MicroPython's complaint about our hello.
    run, prompt, _ = printed.replace("\r", "").partition(_REBOOT)[2].partition(_PROMPT)
    if crash := _TRACEBACK.search(run):
        place, error = crash.groups()
        return printable(f"{error} ({place})" if place else error)
    return "it went to MicroPython's prompt; is the Back key held down?" if prompt else ""
