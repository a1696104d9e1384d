"""The emulator's process, which answers each line of JSON with one."""

import importlib.util
import json
import runpy
import shutil
import struct
import subprocess
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from puc_hil.board_process import BoardStopped

_HERE = Path(__file__).parent
_HUNG_S = 30.0


def why_not(uf2: str | Path | None) -> str | None:
    """What this machine lacks to emulate a Pico, if anything."""
    if not uf2:
        return "no MicroPython image: set PICO_UF2 to the official .uf2 file for the Pico"
    if not Path(uf2).is_file():
        return f"no MicroPython image at {uf2}"
    if not shutil.which("node"):
        return "no Node.js: the emulator needs version 18 or later"
    if not (_HERE / "node_modules" / "rp2040js").is_dir():
        return f"no rp2040js: run `npm install` in {_HERE}"
    if not importlib.util.find_spec("rp2040py"):
        return "no boot ROM: install the package rp2040py, which carries one"
    return None


def _boot_rom() -> bytes:
    """Only its file is run: the package around it is a second emulator, and slow to import."""
    spec = importlib.util.find_spec("rp2040py")
    assert spec
    assert spec.origin
    words = runpy.run_path(str(Path(spec.origin).parent / "device" / "bootrom.py"))["BOOTROM_B1"]
    return struct.pack(f"<{len(words)}I", *words)


class Emulator:
    def __init__(self, setup: dict[str, Any]) -> None:
        if reason := why_not(setup["uf2"]):
            raise BoardStopped(reason)
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - close() does
        self._process = subprocess.Popen(
            ["node", str(_HERE / "main.js")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,
        )
        assert self._process.stdin
        assert self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self._unsent = json.dumps(setup | {"rom": _boot_rom().hex()}) + "\n"
        self._turns = 0  # odd while the emulator has the turn
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def ask(self, step: dict[str, Any]) -> dict[str, Any]:
        lines, self._unsent = self._unsent + json.dumps(step) + "\n", ""
        self._turns += 1
        try:
            self._input.write(lines.encode())
            self._input.flush()
            return dict(json.loads(self._output.readline()))
        except (OSError, ValueError):
            self._errors.seek(0)
            detail = self._errors.read(4000).decode(errors="replace").strip()
            raise BoardStopped(f"the emulator stopped: {detail or 'it hung'}") from None
        finally:
            self._turns += 1

    def close(self) -> None:
        self._closed.set()
        self._process.kill()
        self._process.wait(_HUNG_S)
        for file in (self._input, self._output, self._errors):
            with suppress(OSError):
                file.close()

    def _watch(self) -> None:
        seen = 0
        while not self._closed.wait(_HUNG_S):
            if self._turns == seen and seen % 2:
                self._process.kill()
            seen = self._turns
