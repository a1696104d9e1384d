"""A simulated ELM327 in a vehicle's socket, with its own encoder."""

import re
from collections import deque
from random import Random

from puc_hil.obd.ecus import Ecus, ObdSpec
from puc_hil.vehicle.engines import Engine

__all__ = ["Adapter", "ObdSpec"]

# The protocol's number, the seconds that a search takes to reach it, and those of one answer.
_BUSES = {
    "can11": ("6", 1.2, 0.015),
    "can29": ("7", 1.6, 0.015),
    "iso9141": ("3", 4.5, 0.18),
    "kwp": ("5", 7.0, 0.18),
}
_FRUITLESS_SEARCH_S = 8.0
_RESET_S = 0.9
_NO_DATA_S = 0.2
_LONGEST_LINE = 64


class Adapter:
    """An ELM327, or with `spec.clone` a cheap copy of one.

    A clone knows neither ATS0 nor a count of replies, sends stray bytes, leaves CAN padding on,
    drops K-line's check byte, and gives its prompt at the first "answer coming".
    """

    def __init__(self, spec: ObdSpec, random: Random) -> None:
        self.heard: list[str] = []  # every command; a bare CR is ""
        self.interruptions = 0  # how often it was written to while busy
        self._spec = spec
        self._random = random
        self._ecus = Ecus(spec)
        self._over_can = spec.bus.startswith("can")
        self._now_s = 0.0
        self._powered: bool | None = None
        self._out: deque[tuple[float, str]] = deque()  # when, and what
        self._line = ""
        self._defaults()

    def step(self, now_s: float, engine: Engine) -> None:
        if any(self._now_s < at_s <= now_s for at_s in self._spec.brown_outs_s):
            self.brown_out()
        self._now_s = now_s
        self._ecus.step(now_s, engine)
        powered = self._spec.plugged_s[0] <= now_s < self._spec.plugged_s[1]
        if powered and self._powered is False:
            self.restart()
        self._powered = powered
        if not self._ecus.awake and not self._over_can:
            self._in_session = False

    def restart(self) -> None:
        """Restarts the adapter, banner and all, as when its supply dips."""
        self._out.clear()
        self._line = ""
        self._reset()

    def brown_out(self) -> None:
        """Drops what the adapter was doing and every setting, without showing a banner."""
        self._out.clear()
        self._line = ""
        self._defaults()
        self._say(0, self._spec.brown_out_text)

    def hear(self, data: bytes) -> bytes:
        if not self._powered:
            return b""
        said = ""
        while self._out and self._out[0][0] <= self._now_s:
            said += self._out.popleft()[1]
        for letter in data.decode("latin-1"):
            if self._out and self._out[-1][0] == self._booted_s:
                continue  # deaf while it starts
            if self._out:
                self.interruptions += 1
                self._out.clear()
                said += "STOPPED\r\r>"
                continue
            said += letter * self._switches["E"]
            if letter == "\r":
                command, self._line = self._line.replace(" ", "").upper(), ""
                self.heard.append(command)
                self._obey(command or self._last)
            else:
                self._line = (self._line + letter)[:_LONGEST_LINE]
        return said.replace("\r", "\r\n" if self._switches["L"] else "\r").encode("latin-1")

    def _defaults(self) -> None:
        self._switches = {"E": True, "L": self._spec.clone, "S": True, "H": False}
        self._protocol = "0"
        self._found = self._in_session = self._promised = False
        self._last = ""
        self._booted_s = -1.0

    def _reset(self) -> None:
        self._defaults()
        self._say(
            _RESET_S, "\xfc\r\rELM327 v2.1\r\r>" if self._spec.clone else "\rELM327 v1.4\r\r>"
        )
        self._booted_s = self._out[-1][0]

    def _say(self, after_s: float, text: str) -> None:
        self._out.append(((self._out[-1][0] if self._out else self._now_s) + after_s, text))

    def _obey(self, command: str) -> None:
        self._last, clone = command, self._spec.clone
        answer = "OK"
        if command == "ATZ":
            self._reset()
            return
        if re.fullmatch("([0-9A-F]{2}){1,7}" + ("" if clone else "[1-9]?"), command):
            self._request(bytes.fromhex(command[: len(command) & ~1]), len(command) % 2 == 1)
            return
        if re.fullmatch("AT[ELH][01]" if clone else "AT[ELHS][01]", command):
            self._switches[command[2]] = command[3] == "1"
        elif re.fullmatch("AT[ST]P[0-9A-C]", command):
            self._protocol, self._found, self._in_session = command[4], False, False
        elif command == "ATDPN":
            automatic = self._protocol == "0"
            answer = "A" * automatic + (_BUSES[self._spec.bus][0] if self._found else "0")
        else:
            answer = "?"
        self._say(0.005, answer + "\r\r>")

    def _connect(self) -> bool:
        number, search_s, _ = _BUSES[self._spec.bus]
        if self._protocol == "0" and not self._found:
            self._found = self._in_session = self._ecus.awake and self._spec.finds_protocol
            self._say(0.005, "SEARCHING...\r")
            if self._found:
                self._say(search_s, "")
            else:
                self._say(_FRUITLESS_SEARCH_S, "UNABLE TO CONNECT\r\r>")
            return self._found
        chosen = number if self._protocol == "0" else self._protocol
        reached = self._ecus.awake and chosen == number
        self._found |= reached
        if chosen in "345" and not self._in_session:
            self._in_session = reached
            self._say(0.005, "BUS INIT: ")
            self._say(0.4 if chosen == "5" else 2.6, "...OK\r" if reached else "...ERROR\r\r>")
        elif not reached:
            self._say(_NO_DATA_S, "CAN ERROR\r\r>" if chosen > "5" else "NO DATA\r\r>")
        return reached

    def _request(self, request: bytes, first_only: bool) -> None:
        if not self._connect():
            return
        spec = self._spec
        answers = self._ecus.answers(request)[: 1 if first_only else None]
        if not answers:
            self._say(_NO_DATA_S, "NO DATA\r\r>")
            return
        latency_s = _BUSES[spec.bus][2] if spec.latency_s is None else spec.latency_s
        self._say(latency_s * self._random.uniform(0.8, 1.2), "")
        if spec.slow_vin and request[0] == 0x09 and not self._promised:
            self._promised = True
            self._say(0, self._text(0, b"\x7f\x09\x78") + "\r>" * spec.clone)
            if spec.clone:
                return
            self._say(4.0, "")
        for ecu, message in answers:
            self._say(0.002 if self._over_can else 0.04, self._text(ecu, message))
        if (orphan := self._ecus.orphan()) and self._switches["H"] and not first_only:
            self._say(0.002, (" " * self._switches["S"]).join(orphan) + "\r")
        # It listens a while for other ECUs, unless told that there are none.
        listening_s = 0.03 if self._over_can else 0.09
        self._say(0 if first_only and self._over_can else listening_s, "\r>")

    def _text(self, ecu: int, message: bytes) -> str:
        frames, clone = self._ecus.frames(ecu, message), self._spec.clone
        lines = []
        for index, (header, rest) in enumerate(frames):
            if not self._switches["H"] and len(frames) > 1:
                lines += [[f"{len(message):03X}"]] * (index == 0)
                header, rest = [f"{index % 16:X}:"], rest[1 if index else 2 :]
            elif not self._switches["H"]:
                header, rest = [], message
            elif clone:
                rest = rest.ljust(8, b"\xaa") if self._over_can else rest[:-1]
            lines.append(header + [f"{byte:02X}" for byte in rest])
        gap = " " * self._switches["S"]
        return "".join(gap.join(line) + gap + "\0" * clone + "\r" for line in lines)
