"""Runs a program against the rig's board, whose USB port it finds on a loopback socket."""

import select
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress

from puc_hil.rig import Rig

_READ_BYTES = 4096
_QUIET_S = 0.002  # a step's wait for the program, so that an idle board does not race ahead


def run_beside(
    step: Callable[[], object],
    command: list[str],
    timeout_s: float,
    until: Callable[[], bool] = lambda: False,
) -> "subprocess.CompletedProcess[str]":
    """Calls `step` for as long as the command runs. It is killed once `until` holds."""
    deadline_s = time.monotonic() + timeout_s
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err) as process:
            try:
                while process.poll() is None and not until():
                    if time.monotonic() > deadline_s:
                        raise subprocess.TimeoutExpired(command, timeout_s)
                    step()
            finally:
                process.kill()
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(command, process.returncode, out.read(), err.read())


class Relay:
    """Serves the board's USB port to one client at a time. With none, its output is lost."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def step(self) -> None:
        data = b""
        if select.select([self._client or self._listener], [], [], _QUIET_S)[0]:
            data = self._receive()
        reply = self._rig.step(data)
        if self._client and reply:
            with suppress(OSError):
                self._client.sendall(reply)

    def close(self) -> None:
        self._listener.close()
        if self._client:
            self._client.close()

    def _receive(self) -> bytes:
        if self._client is None:
            self._client = self._listener.accept()[0]
            self._client.settimeout(1.0)
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with suppress(OSError):
            if data := self._client.recv(_READ_BYTES):
                return data
        self._client.close()
        self._client = None
        return b""
