"""A simulated NHT-6 and MQY-200, with their own encoder."""

import math
import struct
from random import Random

from puc_hil.vehicle.dynamics import Delay, share

_REFUSAL = b"\x15\xeb"
_PATH_M = 0.43
_WARMING_UP, _LIVE, _OTHER = 0x00, 0x01, 0xFF


class Opacimeter:
    """An NHT-6."""

    calibrate, live, read_peak, clear_peak = b"\xa4", b"\xa5", b"\xa6", b"\xa7"
    mode_change_s = calibrate_s = 0.0

    def __init__(self, random: Random, step_s: float, warm_up_s: float = 0.0) -> None:
        self._random = random
        self._pipe = Delay(0.5, step_s, 0.0)
        self._share = share(step_s, 0.3)
        self._warm_s = warm_up_s
        self._now_s = 0.0
        self._deaf_s = 0.0
        self._mode = _OTHER
        self._heard = b""
        self._k_per_m = 0.0
        self._zero_per_m = 0.0
        self._peak_per_m = self._peak_rpm = 0.0
        self._rpm = 0.0
        self._oil_c = 0.0

    def step(self, now_s: float, at_probe_per_m: float, rpm: float, oil_c: float) -> None:
        self._now_s, self._rpm, self._oil_c = now_s, rpm, oil_c
        self._k_per_m += (self._pipe.push(at_probe_per_m) - self._k_per_m) * self._share
        self._peak_per_m = max(self._peak_per_m, self._k_per_m - self._zero_per_m)
        self._peak_rpm = max(self._peak_rpm, rpm)

    def operator_zero(self) -> None:
        self._zero_per_m = self._k_per_m

    def restart(self) -> None:
        self._mode, self._warm_s = _OTHER, self._now_s + 600

    def hear(self, data: bytes) -> bytes:
        if data and self._now_s < self._deaf_s:
            self._mode = _OTHER  # what an early request does is unknown, so here it spoils things
            return b""
        self._heard += data
        answer = b""
        while self._heard and len(self._heard) >= (length := 3 if self._heard[0] == 0xA0 else 2):
            frame = self._heard[:length]
            sound = sum(frame) % 256 == 0
            self._heard = self._heard[length if sound else 1 :]
            body = self._answer(frame) if sound else None
            answer += body + bytes([(256 - sum(body)) % 256]) if body else _REFUSAL
        return answer

    def _answer(self, frame: bytes) -> bytes | None:
        command, warming = frame[:1], self._now_s < self._warm_s
        if command == b"\xa1":
            return command + bytes([_WARMING_UP if warming else self._mode])
        if command == b"\xa0" and not warming:
            self._mode = frame[1]
            self._deaf_s = self._now_s + self.mode_change_s
            return command
        if self._mode != _LIVE:
            return None
        if command == self.calibrate:
            self._zero_per_m = self._k_per_m
            self._deaf_s = self._now_s + self.calibrate_s
            return command
        if command == self.live:
            k_per_m = self._k_per_m - self._zero_per_m + self._random.gauss(0, 0.003)
            oil = struct.pack(">H", round(self._oil_c) + 273 if self._oil_c else 0xFFFF)
            return command + _smoke(k_per_m, self._rpm) + oil
        if command == self.read_peak:
            return command + _smoke(self._peak_per_m, self._peak_rpm)
        if command == self.clear_peak:
            self._peak_per_m = self._peak_rpm = 0.0
            return command
        return None


class Mqy200(Opacimeter):
    calibrate, live, read_peak, clear_peak = b"\xa2", b"\xa6", b"\xa9", b"\xa8"
    mode_change_s, calibrate_s = 1.9, 4.9


def _smoke(k_per_m: float, rpm: float) -> bytes:
    k_per_m = max(k_per_m, 0.0)
    opacity = 1 - math.exp(-k_per_m * _PATH_M)
    return struct.pack(">3H", round(1000 * opacity), round(100 * k_per_m), round(rpm))
