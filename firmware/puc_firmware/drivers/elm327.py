"""Reads a vehicle through an ELM327 adapter.

It asks one question at a time, never waits for the answer, and changes nothing in the vehicle.
"""

from puc_core import events
from puc_core.events import Signal
from puc_firmware.protocols.elm327 import GAVE_LAMP, engine_of, parse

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
_PEDALS = ("0149", "015A", "014A")  # the best first: 4A often has half the range of 49
_WANTED = {request[2:] for request in _SURVEY + _PEDALS + (_RPM,)}
_NOTHING: list[Signal] = []

_REPLY_MS = 2500
_SEARCH_MS = 20000
_LATE_MS = 600
_PAUSE_MS = 300
_LOST_MS = 3000  # longer than an engine takes to crank
_FRESH_MS = 15000
_FAST_MS = 100
_QUICK_REPLY_MS = 110  # two such replies still leave over four speeds a second
_LONGEST_REST_MS = 6400
_MOST_TRIES = 3
_MOST_BYTES = 512
_MOST_CODES = 16


class Elm327:
    def __init__(self, port: "Port") -> None:
        self._port = port
        self._asked = ""  # the adapter is busy with this until its prompt
        self._asked_ms = self._wake_ms = 0
        self._reply = self._unsent = b""
        self.begin(0, False)
        self.end()

    def begin(self, now_ms: int, fast_rpm: bool, pedal: bool = False) -> None:
        self.facts: dict[str, Any] = {}
        self._fast, self._wants_pedal = fast_rpm, pedal
        self._active = True
        self._stale = bool(self._asked)  # the last vehicle's answer is still to come
        self._wake_ms = min(self._wake_ms, now_ms + _SEARCH_MS) if self._stale else now_ms
        self._told: dict[int, int] = {}
        self._signals = _NOTHING
        self._was_reset = False
        self._restart("silent")

    def end(self) -> None:
        self._active = False
        self._unsent = b""
        self.oil_decic = 0

    def is_waiting(self) -> bool:
        return self._active and bool(self._asked)

    def state(self) -> str:
        """One of silent, searching, no_vehicle and ready."""
        return self._state

    def poll(self, now_ms: int) -> list[Signal]:
        """The signals since the last call, with no times yet. Do not change the list."""
        data = self._port.read()
        if data:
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
        self._pids: set[str] = set()  # what the vehicle supports; empty until it has answered
        self._ranks: dict[str, int] = {}  # the vehicle's ECUs, as the parser ranks them
        self._count = self._pedal = ""  # of replies to wait for; the request for the pedal
        self._pedal_pct = self._repeat_ms = self._pedal_due_ms = self._rest_ms = 0
        self._pedal_reply = b""
        self._pedal_says: dict[str, Any] = {}
        self._tries = self._searches = self.oil_decic = 0
        self._doubt_ms = self._oil_ms = self._mil_due_ms = self._rpm_due_ms = 0

    def _lose(self, state: str) -> None:
        self._tell(events.OBD_ABSENT, 0)
        self._restart(state)

    def _ask(self, now_ms: int) -> None:
        todo = self._todo
        if not todo and now_ms >= self._mil_due_ms:
            todo.extend((_MIL,) if self._fast else (_MIL,) + _TEMPERATURES)
        elif not todo and now_ms >= self._rpm_due_ms:
            self._rpm_due_ms = now_ms + (_FAST_MS if self._fast else 1000)
            todo.append(_RPM + self._count)
        elif not todo and not self._fast:
            self._queue_pedal(now_ms)
        while self._pids and todo and todo[0][:2] == "01" and todo[0][2:4] not in self._pids:
            todo.pop(0)
        if not todo:
            if not self._pedal:
                self._wake_ms = min(self._mil_due_ms, self._rpm_due_ms)
            return
        self._asked, self._asked_ms, self._reply = todo[0], now_ms, b""
        self._unsent = todo[0].encode() + b"\r"
        self._wake_ms = now_ms + (_SEARCH_MS if todo[0] == _PING and not self._pids else _REPLY_MS)

    def _queue_pedal(self, now_ms: int) -> None:
        """Queues a request for the pedal, unless the lamp is about to be due.

        The two requests together would leave too long a gap between two speeds.
        """
        if self._pedal and self._pedal_due_ms <= now_ms < self._mil_due_ms - _QUICK_REPLY_MS:
            self._todo.append(self._pedal + self._count)

    def _hear(self, data: bytes, now_ms: int) -> None:
        reply = self._reply + data
        if len(reply) > _MOST_BYTES:
            reply = b"?\r"  # what is left of it must not pass for the whole
        self._reply = reply
        if b"LV RESET" in reply or b"ERR94" in reply:  # no banner follows, and maybe no prompt
            self._recover(now_ms)
        elif b">" not in data:
            return
        elif self._stale or not self._active:
            self._finish(now_ms)
        elif self._asked != "ATZ" and b"ELM" in reply:  # it lost power, as when the engine cranks
            self._recover(now_ms)
        elif self._asked:
            says = self._parse(reply)
            if "" in self._ranks and len(self._ranks) > 1:  # headers are off: a reset went unheard
                self._recover(now_ms)
            elif says.get("error") == "unexpected reply":  # a late one: ours is still to come
                self._reply = reply[reply.rfind(b">") :]
                if self._pids:
                    self._wake_ms = min(self._wake_ms, now_ms + _LATE_MS)
            else:
                self._settle(says, now_ms)

    def _parse(self, reply: bytes) -> "dict[str, Any]":
        """A resting pedal gives one reply ten times a second, and parsing it takes a Pico long."""
        if self._asked[:4] != self._pedal:
            return parse(reply, self._asked, self._ranks)
        if reply != self._pedal_reply:
            self._pedal_reply, self._pedal_says = reply, parse(reply, self._asked, self._ranks)
        return self._pedal_says

    def _recover(self, now_ms: int) -> None:
        """Sets the adapter up again after it has fallen back to its defaults.

        If that happens twice with no reading of the lamp between, OBD counts as lost.
        """
        self._finish(now_ms + _PAUSE_MS)
        if self._was_reset:
            self._lose("silent")
        else:
            self._restart("searching")
        self._was_reset = True

    def _overdue(self, now_ms: int) -> None:
        reply = self._reply.replace(b" ", b"")
        promise = b"7F" + self._asked[:2].encode() + b"78"
        at_work = b"SEARCH" in reply or b"INIT" in reply or promise in reply
        if at_work and now_ms < self._asked_ms + _SEARCH_MS:
            self._wake_ms = self._asked_ms + _SEARCH_MS
        elif self._stale:
            self._finish(now_ms)
        elif b">" in reply or (reply and self._pids):
            self._settle({"error": "STOPPED"}, now_ms)  # it is there, but the answer was lost
        else:
            self._finish(now_ms)
            self._lose("silent")

    def _finish(self, next_ms: int) -> None:
        self._asked, self._reply, self._unsent = "", b"", b""
        self._stale, self._wake_ms = False, next_ms

    def _settle(self, says: "dict[str, Any]", now_ms: int) -> None:
        request, error = self._asked, says.get("error")
        self._finish(now_ms)
        if self._state == "silent":
            self._state = "searching"
        alive = request == _PING and self._pids  # any answer shows that it is still there
        # An ECU whose answer is lost or yet to come may be the one with the lamp on.
        early = says.pop("pending", False) | says.pop("partial", False)
        early = early and not (alive or says.get("mil")) and self._tries < _MOST_TRIES - 1
        if request[:4] == self._pedal:
            self._todo.pop(0)
            self._learn_pedal(says.get("data", "")[4:6], now_ms)
        elif early or says.get("nrc") in ("21", "78"):
            self._fail(request, True, now_ms)
            self._wake_ms = now_ms + 1000
        elif error and (request != "ATZ" or error in ("?", "STOPPED")):  # any banner will do
            self._wake_ms = now_ms + _PAUSE_MS
            self._fail(request, error == "STOPPED", now_ms)
        else:
            self._todo.pop(0)
            if not alive:
                self._tries = 0
                self._learn(request, says, now_ms)

    def _fail(self, request: str, busy: bool, now_ms: int) -> None:
        if request == _PING and self._pids:
            if now_ms - self._doubt_ms >= _LOST_MS:
                self._lose("no_vehicle")
            return
        self._tries += 1
        is_rpm = request[:4] == _RPM
        spent = self._tries >= (_MOST_TRIES if busy or is_rpm or request == _MIL else 2)
        if request == _PING:
            if spent or not busy:
                self._search_again()
        elif spent:
            self._todo.pop(0)
            self._tries = 0
            if is_rpm:
                self._count = ""  # a clone may not know the count
            elif request == _MIL:
                self._learn_lamp({}, now_ms)
        elif is_rpm and self._tries == 1 and not busy:
            self._wake_ms = now_ms  # one bad reply must not leave a hole in an acceleration
        elif self._pids and not busy:
            self._todo.insert(0, _PING)  # has it no such answer, or has it gone?
            self._doubt_ms = self._asked_ms

    def _search_again(self) -> None:
        self._tell(events.OBD_ABSENT, 0)
        self._state, self._tries = "no_vehicle", 0
        protocol = _SEARCHES[self._searches]
        self._searches = (self._searches + 1) % len(_SEARCHES)
        self._todo.insert(0, "ATSP0" if protocol == "0" else "ATTP" + protocol)

    def _learn(self, request: str, says: "dict[str, Any]", now_ms: int) -> None:
        facts = self.facts
        if "supported" in says:
            self._learn_pids(says["supported"])
        elif request == "ATDPN":
            number = "123456789".find(says.get("reply", "0")[-1])
            if number >= 0:
                facts["protocol"] = (_PROTOCOLS + _PROTOCOLS_CAN)[number]
        elif "rpm_milli" in says:
            self._signal(events.OBD_RPM, (says["rpm_milli"] + 500) // 1000)
            if self._fast and now_ms - self._asked_ms <= _QUICK_REPLY_MS:
                self._queue_pedal(now_ms)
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

    def _learn_pids(self, ecus: dict[str, list[str]]) -> None:
        if not self._pids:
            self.facts.clear()  # it need not be the vehicle that was there before
            self._state, self._pids = "searching", {"00", "01"}
            self._todo.extend(_SURVEY)
            if len(self._ranks) > 1:
                self._todo.insert(0, _MIL)  # its monitors tell which ECU is the engine's
            elif self._fast:
                self._count = "1"  # do not wait for other ECUs
        else:
            ecus = {"": ecus.get(engine_of(self._ranks or ecus, self._ranks), [])}
        for pids in ecus.values():
            self._pids.update(_WANTED.intersection(pids))
        for request in _PEDALS:
            if self._wants_pedal and not self._pedal and request[2:] in self._pids:
                self._pedal = request

    def _learn_pedal(self, digits: str, now_ms: int) -> None:
        if not digits:  # ask ever more seldom, since each failure holds up the speed
            self._pedal_due_ms = now_ms + self._rest_ms
            self._rest_ms = min(2 * self._rest_ms + _FAST_MS, _LONGEST_REST_MS)
            return
        self._rest_ms = 0
        self._pedal_due_ms = 0 if self._fast else self._asked_ms + _FAST_MS
        self.facts["pedal_pid"] = self._pedal[2:]
        percent = (int(digits, 16) * 100 + 127) // 255
        # A steady pedal is repeated each second, to tell it from a lost adapter.
        if abs(percent - self._pedal_pct) > 1 or now_ms >= self._repeat_ms:
            self._pedal_pct, self._repeat_ms = percent, now_ms + 1000
            self._signal(events.OBD_PEDAL, percent)

    def _learn_lamp(self, says: "dict[str, Any]", now_ms: int) -> None:
        if _MIL in self._todo:  # it is asked again when the survey ends
            return
        self._state, self._was_reset = "ready", False
        self._mil_due_ms = now_ms + (20000 if self._fast else 5000)
        if not says:  # some two-wheelers give their speed but not their lamp
            self._tell(events.OBD_ABSENT, 0)
            if not self.facts.get("mil"):  # a module that has gone had not lit the lamp
                for ecu in self._ranks:
                    self._ranks[ecu] &= ~GAVE_LAMP
            return
        if says["dtc_count"] != self.facts.get("dtc_count", says["dtc_count"]) and not self._fast:
            self._todo.append(_CODES)
        self._told.pop(events.OBD_ABSENT, None)
        self._tell(events.OBD_INCOMPLETE, len(says["readiness"]["incomplete"]))
        self._signal(events.OBD_MIL, int(says["mil"]))

    def _tell(self, kind: int, value: int) -> None:
        """Gives a signal only if its value has changed, which keeps the trace short."""
        if self._told.get(kind) != value:
            self._told[kind] = value
            self._signal(kind, value)

    def _signal(self, kind: int, value: int) -> None:
        self._signals = self._signals + [Signal(0, kind, value)]
