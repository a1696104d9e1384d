"""Runs the firmware in a process of its own, under MicroPython where there is one."""

import importlib.util
import json
import os
import shutil
import struct
import sys
import sysconfig
from pathlib import Path
from typing import IO, Any

from puc_hil.boards.subprocess_pipe import BoardStopped, Child
from puc_hil.boards.wires import COLUMNS, PAGES, Face, Wires

_HEAP = "640k"  # for objects twice the size of a Pico's, and the compiler
_BOOT = "from puc_firmware.boards.piped import main; main()"


def find_micropython() -> str | None:
    """The path of MicroPython: the one installed beside this Python, else one on PATH."""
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
        ours = {"PUC_BOARD_ID": board_id, "PUC_BOARD_CONFIG": json.dumps(config or {})}
        environment = board_environment() | ours
        self._child = Child("firmware", [*command, "-c", _BOOT], cwd=flash, env=environment)

    def turn(
        self, ticks_ms: int, mil: bool, wires: Wires, pulses_us: list[int], keys: int
    ) -> Wires:
        header = struct.pack("<IBB5H", ticks_ms, mil, keys, *map(len, wires), len(pulses_us))
        pulses = struct.pack(f"<{len(pulses_us)}I", *pulses_us)
        return self._child.exchange(header + b"".join(wires) + pulses, self._read_wires)

    def close(self) -> Wires:
        """Ends the firmware, and returns what it wrote on its way out."""
        try:
            return self._child.exchange(None, self._read_wires)
        except (BoardStopped, ValueError):  # ValueError: it was closed before
            return Wires()
        finally:
            self._child.close()

    def _read_wires(self, output: IO[bytes]) -> Wires:
        *counts, red, green, blue, buzzing, row = struct.unpack("<4H5B", output.read(13))
        wires = Wires(*map(output.read, counts))
        self.face.light, self.face.buzzing = (red, green, blue), bool(buzzing)
        if row < PAGES:
            self.face.frame[row * COLUMNS : (row + 1) * COLUMNS] = output.read(COLUMNS)
        return wires
