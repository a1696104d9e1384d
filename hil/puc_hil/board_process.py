"""Runs the firmware in a process of its own, under MicroPython where there is one."""

import importlib.util
import json
import os
import shutil
import struct
import subprocess
import sys
import sysconfig
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from puc_hil.wires import COLUMNS, PAGES, Face, Wires

_HEAP = "640k"  # for objects twice the size of a Pico's, and the compiler
_HUNG_S = 20.0
_BOOT = "from puc_firmware.boards.piped import main; main()"


class BoardStopped(OSError):
    """The firmware's process ended or hung."""


def find_micropython() -> str | None:
    """The one installed beside this Python, else one on PATH."""
    beside = shutil.which("micropython", path=sysconfig.get_path("scripts"))
    found = beside or shutil.which("micropython")
    return found and os.path.abspath(found)


def board_environment() -> dict[str, str]:
    """An environment in which MicroPython finds the board's packages."""
    folders = []
    for package in ("puc_core", "puc_firmware"):
        spec = importlib.util.find_spec(package)
        if spec is None or spec.origin is None:
            raise BoardStopped(f"the package {package} is not installed")
        folders.append(str(Path(spec.origin).parents[1]))
    return os.environ | {"MICROPYPATH": os.pathsep.join([".frozen", *folders])}


class BoardProcess:
    """The other end of `puc_firmware.boards.piped`. With no MicroPython, CPython stands in."""

    def __init__(
        self,
        micropython: str | None,
        flash: Path,
        board_id: str,
        config: dict[str, Any] | None = None,
    ) -> None:
        self.face = Face()
        command = (
            [micropython, "-X", f"heapsize={_HEAP}"] if micropython else [sys.executable, "-u"]
        )
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - close() does
        self._process = subprocess.Popen(
            [*command, "-c", _BOOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            cwd=flash,
            env=board_environment()
            | {"PUC_BOARD_ID": board_id, "PUC_BOARD_CONFIG": json.dumps(config or {})},
            start_new_session=True,  # Ctrl-C at the terminal is for the host alone
        )
        assert self._process.stdin
        assert self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self._turns = 0  # odd while the board has the turn
        self._closed = threading.Event()
        self._watchdog = threading.Thread(target=self._watch, daemon=True)
        self._watchdog.start()

    def turn(
        self, ticks_ms: int, mil: bool, wires: Wires, pulses_us: list[int], keys: int
    ) -> Wires:
        header = struct.pack("<IBB5H", ticks_ms, mil, keys, *map(len, wires), len(pulses_us))
        self._turns += 1
        try:
            self._input.write(
                header + b"".join(wires) + struct.pack(f"<{len(pulses_us)}I", *pulses_us)
            )
            self._input.flush()
            return self._read_wires()
        except (OSError, struct.error):
            self._errors.seek(0)
            detail = self._errors.read(4000).decode(errors="replace").strip()
            raise BoardStopped(f"the firmware stopped. {detail}".strip()) from None
        finally:
            self._turns += 1

    def close(self) -> Wires:
        """Ends the firmware, and returns what it wrote on its way out."""
        last = Wires()
        self._turns |= 1
        with suppress(OSError, struct.error):
            self._input.close()
            last = self._read_wires()
        self._process.kill()
        self._process.wait(_HUNG_S)
        self._closed.set()
        self._watchdog.join(_HUNG_S)
        self._output.close()
        self._errors.close()
        return last

    def _read_wires(self) -> Wires:
        *counts, red, green, blue, buzzing, row = struct.unpack("<4H5B", self._output.read(13))
        wires = Wires(*map(self._output.read, counts))
        self.face.light, self.face.buzzing = (red, green, blue), bool(buzzing)
        if row < PAGES:
            self.face.frame[row * COLUMNS : (row + 1) * COLUMNS] = self._output.read(COLUMNS)
        return wires

    def _watch(self) -> None:
        """A pipe cannot be read with a time-out on every system, so a hung board is killed."""
        seen = 0
        while not self._closed.wait(_HUNG_S):
            if self._turns == seen and seen % 2:
                self._process.kill()
            seen = self._turns
