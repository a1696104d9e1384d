"""Stands between the rig and a board, and does to the wires what a list of faults says."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from puc_core.link import Decoder
from puc_hil.boards.wires import STEP_MS, STEP_S, Board, Wires
from puc_hil.faults.kinds import Fault
from puc_hil.instruments import twins
from puc_hil.instruments.cable import DAMAGES, garble
from puc_hil.rig import Rig
from puc_hil.scenarios import Scenario

_REFUSALS = {"analyser": b"\x15", "opacimeter": b"\x15\xeb", "obd": b"?\r\r>"}
_BOOT_S = 2.0
_WRAP = 1 << 30


class FaultyBoard:
    """A board whose wires suffer faults, with a rig of its own in `rig`.

    `boot` switches on the real board, whose flash is the folder `flash`.
    """

    def __init__(
        self, scenario: Scenario, boot: Callable[[], Board], flash: Path, seed: int
    ) -> None:
        self.struck: set[str] = set()  # the faults that have changed something, by name
        self.started: set[str] = set()  # tests, by the board's word before any fault gets at it
        self.results: dict[str, dict[str, Any]] = {}  # likewise
        self._boot = boot
        self._board = boot()
        self._flash = flash
        self._random = Random(f"{seed} noise")
        self._said, self._asked = Decoder(), Decoder()
        self._faults: list[Fault] = []
        self._waiting: dict[str, int] = {}  # resets that wait for their moment, and their stages
        self._unsaved: dict[Path, bytes] = {}
        self._refusals: dict[str, bytes] = {}
        self._off_until_s = self._unplugged_until_s = 0.0
        self.face = self._board.face
        self.rig = Rig(scenario, self, seed)

    def inject(self, faults: list[Fault]) -> None:
        """Schedules these faults, with their times counted from now."""
        self._waiting = {each.kind: each.stage for each in faults if "_in_" in each.kind}
        self._faults = [
            replace(each, at_s=self.rig.now_s() + each.at_s)
            for each in faults
            if each.kind not in self._waiting
        ]

    def has_usb(self) -> bool:
        return self.rig.now_s() >= max(self._off_until_s, self._unplugged_until_s)

    def is_sound(self) -> bool:
        """Whether every timed fault is over, and all the cables are in."""
        return not self._faults and self.has_usb() and self.rig.is_plugged()

    def turn(
        self, ticks_ms: int, mil: bool, wires: Wires, pulses_us: list[int], keys: int
    ) -> Wires:
        active = self._active()
        if self.rig.now_s() < self._off_until_s:
            return Wires()
        if self._refusals:
            refused = {line: getattr(wires, line) + nak for line, nak in self._refusals.items()}
            wires, self._refusals = wires._replace(**refused), {}
        for fault in active:
            wires = self._on_line(fault, "from", wires)
            mil = self._on_lamp(fault, mil)
            pulses_us = self._on_pulses(fault, pulses_us, 1000 * ticks_ms)
        written = self._board.turn(ticks_ms, mil, wires, pulses_us, keys)
        if self._cuts_save(written.host) or self._cuts_handover(wires.host):
            return Wires()
        for fault in active:
            written = self._on_line(fault, "to", written)
        return written if self.has_usb() else written._replace(host=b"")

    def close(self) -> Wires:
        return self._board.close()

    def _active(self) -> list[Fault]:
        now_s = self.rig.now_s()
        due = [fault for fault in self._faults if fault.at_s <= now_s]
        for fault in due:
            if fault.kind in ("reset", "restart", "loss"):
                self._befall(fault)
            elif now_s < fault.at_s + fault.for_s:
                continue
            self._faults.remove(fault)
        return [fault for fault in due if fault in self._faults]

    def _befall(self, fault: Fault) -> None:
        """Carries out a reset, a restart or a loss of USB.

        An instrument that restarts is replaced by a new one: it has forgotten all that it was told.
        """
        rig, back_s = self.rig, self.rig.now_s() + fault.for_s
        self.struck.add(fault.name)
        if fault.wire == "board":
            self._reset()
        elif fault.wire == "usb":
            self._unplugged_until_s = back_s
        elif fault.wire == "analyser":
            spec = replace(rig.scenario.analyser, warm_up_s=back_s)
            rig.analyser = twins.analyser(spec, self._random)
        elif fault.wire == "opacimeter":
            model = rig.scenario.opacimeter
            rig.opacimeter = twins.opacimeter(model, self._random, STEP_S, back_s)
        elif rig.adapter:
            rig.adapter.restart()

    def _reset(self, leaves: dict[Path, bytes] | None = None) -> None:
        self._board.close()  # what it writes on its way out is lost, as it is with the power
        for path, data in (leaves or {}).items():
            path.write_bytes(data)
        self._board = self._boot()
        self._off_until_s = self.rig.now_s() + _BOOT_S

    def _cuts_save(self, to_host: bytes) -> bool:
        for message in self._said.feed(to_host) if to_host else ():
            if message["type"] == "started" and message["ref"] not in self.started:
                self.started.add(message["ref"])
                self._unsaved = {path: path.read_bytes() for path in self._flash.iterdir()}
            elif message["type"] == "result":
                if "reset_in_save" in self._waiting:
                    self.struck.add("board: reset_in_save")
                    self._reset(self._half_saved(self._waiting.pop("reset_in_save") % 4))
                    return True
                self.results[message["ref"]] = message["result"]
        return False

    def _half_saved(self, stage: int) -> dict[Path, bytes]:
        """The files that a reset part-way through a save would have left.

        A save takes one turn, so it is undone afterwards. At stage 0 nothing is appended, at 1 half
        is, at 2 all is but nothing is deleted yet, and at 3 only the host has not been told.
        """
        files = {path: data for path, data in self._unsaved.items() if not path.exists()}
        for path in self._flash.glob("*.seg"):
            before, after = len(self._unsaved.get(path, b"")), path.read_bytes()
            files[path] = after[: before + (len(after) - before) * stage // 2]
        return files if stage < 3 else {}

    def _cuts_handover(self, from_host: bytes) -> bool:
        """Resets the board in a hand-over, if that fault is due, and returns whether it did.

        The reset comes after the board has obeyed a fetch or a release, and before it answers.
        """
        if "reset_in_handover" not in self._waiting:
            return False
        wanted = "release" if self._waiting["reset_in_handover"] % 2 else "fetch"
        if all(message["type"] != wanted for message in self._asked.feed(from_host)):
            return False
        del self._waiting["reset_in_handover"]
        self.struck.add("board: reset_in_handover")
        self._reset()
        return True

    def _on_line(self, fault: Fault, way: str, wires: Wires) -> Wires:
        line = fault.wire.split()[-1]
        is_refused = fault.kind == "nak" and way == "to"
        if not (is_refused or fault.wire == f"{way} {line}") or not (sent := getattr(wires, line)):
            return wires
        arrives = b""
        if is_refused:
            self._refusals[line] = _REFUSALS[line]
        elif fault.kind in DAMAGES:
            arrives = garble(sent, self._random, fault.share, (fault.kind,))
        if arrives != sent:
            self.struck.add(fault.name)
        return wires._replace(**{line: arrives})

    def _on_lamp(self, fault: Fault, lit: bool) -> bool:
        if fault.wire != "mil":
            return lit
        flipped = lit != (self._random.random() < fault.share)
        level = flipped if fault.kind == "flip" else fault.kind == "stuck"
        if level != lit:
            self.struck.add(fault.name)
        return level

    def _on_pulses(self, fault: Fault, pulses_us: list[int], now_us: int) -> list[int]:
        """The tachometer's pulses after this fault.

        A flipped pulse moves to a random moment of its step, and a repeated one gets a copy there.
        """
        if fault.wire != "tachometer":
            return pulses_us
        arriving = []
        for pulse_us in pulses_us:
            if fault.kind != "silence" and self._random.random() >= fault.share:
                arriving.append(pulse_us)
                continue
            self.struck.add(fault.name)
            stray_us = (now_us - self._random.randrange(1000 * STEP_MS)) % _WRAP
            arriving += {"flip": [stray_us], "repeat": [pulse_us, stray_us]}.get(fault.kind, [])
        return sorted(arriving, key=lambda pulse_us: (now_us - pulse_us) % _WRAP, reverse=True)
