"""The ECUs behind a vehicle's diagnostic socket, and the frames that they send."""

import math
from dataclasses import dataclass
from typing import Literal

from puc_hil.vehicle.engines import DieselEngine, Engine

Bus = Literal["can11", "can29", "iso9141", "kwp"]

_BULB_CHECK_S = 2.5
_CONTINUOUS = {"misfire": 0x01, "fuel_system": 0x02, "components": 0x04}
_SPARK = {"catalyst": 0x01, "evaporative": 0x04, "o2_sensor": 0x20, "o2_heater": 0x40}
_COMPRESSION = {"nox_scr": 0x02, "boost": 0x08, "particulate_filter": 0x40, "egr_vvt": 0x80}
_ENGINE, _GEARBOX = 0, 1  # any higher number is one of the further modules
_GEARBOX_ADDRESS = 0x18
_MODULE_PIDS = {0x01, 0x05, 0x0C, 0x21, 0x31}
_MODULE_KM = 32016


@dataclass(frozen=True)
class ObdSpec:
    bus: Bus = "can11"
    vin: str = "MA1PUC0TEST000042"  # made up; empty for an older vehicle
    codes: tuple[str, ...] = ()
    mil: bool | None = None  # what the engine's ECU says; None follows the lamp
    gearbox: bool = False  # a second ECU
    gearbox_codes: tuple[str, ...] = ()  # with any, it asks for the lamp
    incomplete: tuple[str, ...] = ()  # readiness monitors; those of the other fuel are ignored
    km_with_mil: int = 0
    km_since_clearing: int = 8200
    pids: tuple[int, ...] = (0x01, 0x05, 0x0C, 0x21, 0x31, 0x5C)
    rpm_factor: float = 1.0  # not 1 when the socket leads to another engine
    latency_s: float | None = None  # None is usual for the bus
    crank_s: float = 1.0  # how long the ECUs are silent when the engine starts
    slow_vin: bool = False  # it first says "answer coming"
    plugged_s: tuple[float, float] = (0.0, math.inf)  # from when until when the adapter is in
    clone: bool = False  # see Adapter
    finds_protocol: bool = True  # some clones must be told it
    pedal_pct: tuple[float, float] | None = None  # what it reports at rest and at the floor
    pedal_pid: int = 0x49
    engine_address: int = 0x10  # on 11-bit CAN the ECUs count up from 7E8 in order of address
    modules: tuple[int, ...] = ()  # addresses of further ECUs, with figures unlike the engine's
    orphan_from: int | None = None  # this address adds a stray last frame to every CAN reply
    brown_outs_s: tuple[float, ...] = ()  # when the adapter falls back to its defaults
    brown_out_text: str = "LV RESET\r\r>"


class Ecus:
    def __init__(self, spec: ObdSpec) -> None:
        self._spec = spec
        self._over_can = spec.bus.startswith("can")
        self._addresses = (spec.engine_address, _GEARBOX_ADDRESS, *spec.modules)
        self.awake = False
        self._stopped_s = -math.inf
        self._lamp = self._diesel = False
        self._rpm = self._oil_c = self._pedal = 0.0

    def step(self, now_s: float, engine: Engine) -> None:
        if not engine.running:
            self._stopped_s = now_s
        running_s = now_s - self._stopped_s
        self.awake = engine.key_on and not 0 < running_s < self._spec.crank_s
        # The lamp's own check is not a fault, and the ECU does not report it.
        self._lamp |= running_s > _BULB_CHECK_S and engine.lamp_lit(now_s)
        self._diesel = isinstance(engine, DieselEngine)
        self._rpm, self._oil_c, self._pedal = engine.rpm, engine.oil_c, engine.pedal

    def answers(self, request: bytes) -> list[tuple[int, bytes]]:
        """Each (ECU, message) in answer. The engine is last, since no rule puts it first."""
        gearbox = [_GEARBOX] if self._spec.gearbox or self._spec.gearbox_codes else []
        ecus = [*range(2, len(self._addresses)), *gearbox, _ENGINE]
        return [(ecu, message) for ecu in ecus for message in self._messages(ecu, request)]

    def frames(self, ecu: int, message: bytes) -> list[tuple[list[str], bytes]]:
        """Splits a message into the frames of the bus, each as (header, the rest)."""
        address = self._addresses[ecu]
        if not self._over_can:
            lead = [0x48, 0x6B] if self._spec.bus == "iso9141" else [0x80 + len(message), 0xF1]
            check = sum([*lead, address, *message]) % 256
            return [([f"{byte:02X}" for byte in (*lead, address)], message + bytes([check]))]
        header = self._can_header(address)
        if len(message) <= 7:
            return [(header, bytes([len(message)]) + message)]
        frames = [(0x1000 + len(message)).to_bytes(2) + message[:6]]
        for index, at in enumerate(range(6, len(message), 7), 1):
            frames.append(bytes([0x20 + index % 16]) + message[at : at + 7].ljust(7, b"\xaa"))
        return [(header, frame) for frame in frames]

    def orphan(self) -> list[str]:
        """The words of a frame that continues a message which nobody saw begin."""
        if self._spec.orphan_from is None or not self._over_can:
            return []
        return [*self._can_header(self._spec.orphan_from), "23", *["00"] * 7]

    def _can_header(self, address: int) -> list[str]:
        if self._spec.bus == "can11":
            return [f"{0x7E8 + sum(other < address for other in self._addresses):X}"]
        return ["18", "DA", "F1", f"{address:02X}"]

    def _messages(self, ecu: int, request: bytes) -> list[bytes]:
        spec = self._spec
        codes = {_ENGINE: spec.codes, _GEARBOX: spec.gearbox_codes}.get(ecu, ())
        if request == b"\x03":
            pairs = b"".join(
                ("PCBU".index(code[0]) * 0x4000 + int(code[1:], 16)).to_bytes(2) for code in codes
            )
            if self._over_can:
                return [bytes([0x43, len(codes)]) + pairs]
            starts = range(0, len(pairs) or 1, 6)
            return [b"\x43" + pairs[at : at + 6].ljust(6, b"\0") for at in starts]
        if request == b"\x09\x02" and spec.vin and ecu != _GEARBOX:
            vin = (spec.vin[::-1] if ecu else spec.vin).encode()
            if self._over_can:
                return [b"\x49\x02\x01" + vin]
            padded = vin.rjust(20, b"\0")
            return [bytes([0x49, 2, n + 1]) + padded[4 * n : 4 * n + 4] for n in range(5)]
        if len(request) == 2 and request[0] == 1 and (value := self._pid(ecu, request[1], codes)):
            return [bytes([0x41, request[1]]) + value]
        return [bytes([0x7F, request[0], 0x12])] if spec.bus == "kwp" else []

    def _pid(self, ecu: int, pid: int, codes: tuple[str, ...]) -> bytes:
        spec = self._spec
        pids = set({_ENGINE: spec.pids, _GEARBOX: (0x01,)}.get(ecu, _MODULE_PIDS))
        if spec.pedal_pct and ecu != _GEARBOX:
            pids.add(spec.pedal_pid)
        pids |= set(range(0, max(pids, default=1), 0x20))
        if pid not in pids:
            return b""
        if pid % 0x20 == 0:
            return sum(1 << pid + 32 - other for other in pids if 0 < other - pid <= 32).to_bytes(4)
        if pid == 0x01 and ecu:
            return bytes([0x80 * bool(codes) + len(codes), 0x04, 0, 0])
        if pid == 0x01:
            lamp = self._lamp if spec.mil is None else spec.mil
            own = _COMPRESSION if self._diesel else _SPARK
            common, special = (
                sum(bit for name, bit in monitors.items() if name in spec.incomplete)
                for monitors in (_CONTINUOUS, own)
            )
            second = 0x07 + 0x08 * self._diesel + 0x10 * common
            return bytes([0x80 * lamp + len(codes), second, sum(own.values()), special])
        if ecu:
            return _MODULE_KM.to_bytes(2) if pid in (0x21, 0x31) else bytes(1 + (pid == 0x0C))
        if spec.pedal_pct and pid == spec.pedal_pid:
            rest, floor = spec.pedal_pct
            return bytes([round(2.55 * (rest + (floor - rest) * self._pedal))])
        return {
            0x05: bytes([round(min(self._oil_c + 5, 92)) + 40]),
            0x0C: min(max(round(4 * self._rpm * spec.rpm_factor), 0), 0xFFFF).to_bytes(2),
            0x21: spec.km_with_mil.to_bytes(2),
            0x31: spec.km_since_clearing.to_bytes(2),
            0x5C: bytes([round(self._oil_c) + 40]),
        }[pid]
