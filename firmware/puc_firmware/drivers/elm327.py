"""Reads a vehicle through an ELM327: one question at a time, never a wait, nothing changed."""

from puc_core import events
from puc_core.events import Signal
from puc_firmware.protocols.elm327 import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.ports import Port

_PING, _MIL, _RPM, _CODES, _VIN = "0100", "0101", "010C", "03", "0902"
_TEMPERATURES = ("0105", "015C")
_SET_UP = ("ATZ", "ATE0", "ATL0", "ATS0", "ATH1", "ATSP0", _PING)
# The MIL is last, so that a test refused for it already has the codes and the VIN.
_SURVEY = ("ATDPN", "0120", "0140", _CODES, _VIN, "0121", "0131") + _TEMPERATURES + (_MIL,)
# Some clones find nothing by themselves, so every other search names a protocol.
_SEARCHES = "60705030408090"
_PROTOCOLS = ("j1850_pwm", "j1850_vpw", "iso9141", "kwp_slow", "kwp_fast")
_PROTOCOLS_CAN = ("can11_500k", "can29_500k", "can11_250k", "can29_250k")
_NOTHING: list[Signal] = []

_REPLY_MS = 2500
_SEARCH_MS = 20000
_PAUSE_MS = 300
_LOST_MS = 4000  # longer than an engine takes to crank
_FRESH_MS = 15000
_MOST_TRIES = 3
_MOST_BYTES = 1024
_MOST_CODES = 16


class Elm327:
    def __init__(self, port: "Port") -> None:
        self._port = port
        self._asked = ""  # the adapter is busy with this until its prompt
        self._asked_ms = self._wake_ms = 0
        self._reply = self._unsent = b""
        self.begin(0, False)
        self.end()

    def begin(self, now_ms: int, fast_rpm: bool) -> None:
        self.facts: dict[str, Any] = {}
        self._fast = fast_rpm
        self._active = True
        self._stale = bool(self._asked)  # the last vehicle's answer is still to come
        self._wake_ms = min(self._wake_ms, now_ms + _SEARCH_MS) if self._stale else now_ms
        self._told: dict[int, int] = {}
        self._signals = _NOTHING
        self._restart("silent")

    def end(self) -> None:
        self._active = False
        self._unsent = b""
        self.oil_decic = 0

    def state(self) -> str:
        """One of silent, searching, no_vehicle and ready."""
        return self._state

    def poll(self, now_ms: int) -> list[Signal]:
        """The signals since the last call, their times yet to be filled in. Leave the list be."""
        data = self._port.read()
        if data and self._asked:
            self._hear(data, now_ms)
        if not self._active:
            return _NOTHING
        if now_ms >= self._wake_ms:
            if self._asked:
                self._overdue(now_ms)
            else:
                self._ask(now_ms)
        if self._unsent:
            self._unsent = self._unsent[self._port.write(self._unsent) :]
        if self.oil_decic and now_ms - self._oil_ms > _FRESH_MS:
            self.oil_decic = 0
        found, self._signals = self._signals, _NOTHING
        return found

    def _restart(self, state: str) -> None:
        self._state = state
        self._todo = list(_SET_UP)
        self._pids: list[str] | None = None  # what the vehicle supports, once it has answered
        self._rpm_request = _RPM
        self._tries = self._searches = self.oil_decic = 0
        self._heard_ms = self._oil_ms = self._mil_due_ms = self._rpm_due_ms = 0

    def _lose(self, state: str) -> None:
        self._tell(events.OBD_ABSENT, 0)
        self._restart(state)

    def _ask(self, now_ms: int) -> None:
        todo = self._todo
        if not todo and now_ms >= self._mil_due_ms:
            todo.extend((_MIL,) if self._fast else (_MIL,) + _TEMPERATURES)
        elif not todo and now_ms >= self._rpm_due_ms:
            self._rpm_due_ms = now_ms + (100 if self._fast else 1000)
            todo.append(self._rpm_request)
        while todo and not self._is_supported(todo[0]):
            todo.pop(0)
        if not todo:
            self._wake_ms = min(self._mil_due_ms, self._rpm_due_ms)
            return
        self._asked, self._asked_ms, self._reply = todo[0], now_ms, b""
        self._unsent = todo[0].encode() + b"\r"
        searching = self._pids is None and todo[0] == _PING
        self._wake_ms = now_ms + (_SEARCH_MS if searching else _REPLY_MS)

    def _is_supported(self, request: str) -> bool:
        return request[:2] != "01" or request[2:4] in ["00", "01"] + (self._pids or [])

    def _hear(self, data: bytes, now_ms: int) -> None:
        reply = self._reply + data
        if len(reply) > _MOST_BYTES:
            reply = b"?\r" + reply[-8:]  # what is left of it must not pass for the whole
        self._reply = reply
        if b">" not in data:
            return
        if self._stale or not self._active:
            self._finish(now_ms)
        elif self._asked != "ATZ" and b"ELM" in reply:  # it lost power, as when the engine cranks
            self._finish(now_ms + _PAUSE_MS)
            self._restart("searching" if self._state == "ready" else self._state)
        else:
            says = parse(reply, self._asked)
            if says.get("error") == "unexpected reply":  # a late one: ours is still to come
                self._reply = b"\r" + reply[reply.rfind(b">") + 1 :]
            else:
                self._settle(says, now_ms)

    def _overdue(self, now_ms: int) -> None:
        reply = self._reply.replace(b" ", b"")
        at_work = b"SEARCH" in reply or b"INIT" in reply or self._promise() in reply
        if at_work and now_ms < self._asked_ms + _SEARCH_MS:
            self._wake_ms = self._asked_ms + _SEARCH_MS
        elif self._stale:
            self._finish(now_ms)
        elif reply and self._pids is not None:
            self._settle({"error": "no prompt"}, now_ms)
        else:
            self._finish(now_ms)
            self._lose("silent")

    def _promise(self) -> bytes:
        return b"7F" + self._asked[:2].encode() + b"78"

    def _finish(self, next_ms: int) -> None:
        self._asked, self._reply, self._unsent = "", b"", b""
        self._stale, self._wake_ms = False, next_ms

    def _settle(self, says: "dict[str, Any]", now_ms: int) -> None:
        request, error = self._asked, says.get("error")
        if request == "ATZ" and error not in ("?", "STOPPED"):
            error = None  # a clone's banner may be anything
        if "pending" in says and not says.get("mil") and self._tries < _MOST_TRIES - 1:
            error = "pending"
        self._finish(now_ms + (_PAUSE_MS if error else 0))
        if self._state == "silent":
            self._state = "searching"
        if error:
            self._fail(request, error == "STOPPED" or says.get("nrc") in ("21", "78"), now_ms)
            return
        self._todo.pop(0)
        self._heard_ms = now_ms
        if request != _PING or self._pids is None:
            self._tries = 0
            self._learn(request, says, now_ms)

    def _fail(self, request: str, busy: bool, now_ms: int) -> None:
        todo = self._todo
        if request == _PING and self._pids is not None:
            if now_ms - self._heard_ms >= _LOST_MS:
                self._lose("no_vehicle")
            return
        self._tries += 1
        if request == _PING:
            if not busy or self._tries >= _MOST_TRIES:
                self._tell(events.OBD_ABSENT, 0)
                self._state, self._tries = "no_vehicle", 0
                protocol = _SEARCHES[self._searches]
                self._searches = (self._searches + 1) % len(_SEARCHES)
                todo.insert(0, "ATSP0" if protocol == "0" else "ATTP" + protocol)
            return
        if request[:4] == _RPM:
            todo[0] = self._rpm_request = _RPM  # a clone may not know the count
        if self._tries >= (_MOST_TRIES if busy or request == _MIL else 2):
            if request == _MIL:
                self._lose("no_vehicle")
                return
            todo.pop(0)
            self._tries = 0
        elif self._pids is not None and not busy:
            todo.insert(0, _PING)  # has it no such answer, or has it gone?

    def _learn(self, request: str, says: "dict[str, Any]", now_ms: int) -> None:
        facts = self.facts
        says.pop("pending", None)
        if "supported" in says:
            ecus = says["supported"]
            if request == _PING:
                self._state = "searching"
                self._todo.extend(_SURVEY)
                if self._fast and len(ecus) == 1:
                    self._rpm_request = _RPM + "1"  # do not wait for other ECUs
            self._pids = sum(ecus.values(), self._pids or [])
        elif request == "ATDPN":
            number = "123456789".find(says.get("reply", "0")[-1])
            if number >= 0:
                facts["protocol"] = (_PROTOCOLS + _PROTOCOLS_CAN)[number]
        elif "rpm_milli" in says:
            self._signal(events.OBD_RPM, (says["rpm_milli"] + 500) // 1000)
        elif request[0] == "0":
            if request == _MIL:
                self._learn_lamp(says, now_ms)
            elif request == _CODES:
                says["dtcs"] = says["dtcs"][:_MOST_CODES]
            elif "oil_decic" in says:
                self.oil_decic, self._oil_ms = says["oil_decic"], now_ms
            elif "km_since_clearing" in says:
                self._tell(events.OBD_KM_SINCE_CLEARING, says["km_since_clearing"])
            facts.update(says)

    def _learn_lamp(self, says: "dict[str, Any]", now_ms: int) -> None:
        if says["dtc_count"] != self.facts.get("dtc_count", says["dtc_count"]) and not self._fast:
            self._todo.append(_CODES)
        self._state = "ready"
        self._mil_due_ms = now_ms + (20000 if self._fast else 5000)
        self._told.pop(events.OBD_ABSENT, None)
        self._tell(events.OBD_INCOMPLETE, len(says["readiness"]["incomplete"]))
        self._signal(events.OBD_MIL, int(says["mil"]))

    def _tell(self, kind: int, value: int) -> None:
        """Only news goes into the trace."""
        if self._told.get(kind) != value:
            self._told[kind] = value
            self._signal(kind, value)

    def _signal(self, kind: int, value: int) -> None:
        self._signals = self._signals + [Signal(0, kind, value)]
