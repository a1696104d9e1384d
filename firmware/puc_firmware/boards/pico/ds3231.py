"""The DS3231 clock, kept in UTC. Its registers are in the datasheet's figure 1."""

import time

from machine import I2C

_ADDRESS = 0x68
_STATUS = 0x0F
_STOPPED = 0x80  # the oscillator has stood still since this bit was cleared
_YEAR_2000_S = 946_684_800
_YEAR_2100_S = 4_102_444_800
_EPOCH_S = _YEAR_2000_S if time.gmtime(0)[0] == 2000 else 0  # ports differ
# Seconds, minutes, hours, weekday, day, month, year. 12-hour mode and the century bit fall outside.
_RANGES = ((0, 59), (0, 59), (0, 23), (1, 7), (1, 31), (1, 12), (0, 99))


class Ds3231:
    def __init__(self, bus: I2C) -> None:
        self._bus = bus
        self.state = "absent"

    def time_s(self) -> int | None:
        try:
            stopped = self._bus.readfrom_mem(_ADDRESS, _STATUS, 1)[0] & _STOPPED
            fields = [
                10 * (byte >> 4) + (byte & 15) for byte in self._bus.readfrom_mem(_ADDRESS, 0, 7)
            ]
        except OSError:
            self.state = "absent"
            return None
        if stopped or any(not low <= n <= high for n, (low, high) in zip(fields, _RANGES)):
            self.state = "unset"
            return None
        self.state = "running"
        second, minute, hour, _, day, month, year = fields
        return _EPOCH_S + time.mktime((2000 + year, month, day, hour, minute, second, 0, 0))

    def set_time_s(self, time_s: int) -> None:
        """Sets the clock. Does nothing if it is absent, or cannot hold this time."""
        if not _YEAR_2000_S <= time_s < _YEAR_2100_S:
            return
        year, month, day, hour, minute, second, weekday = time.gmtime(time_s - _EPOCH_S)[:7]
        fields = (second, minute, hour, weekday + 1, day, month, year - 2000)
        try:
            self._bus.writeto_mem(_ADDRESS, 0, bytes([n // 10 << 4 | n % 10 for n in fields]))
            status = self._bus.readfrom_mem(_ADDRESS, _STATUS, 1)[0]
            self._bus.writeto_mem(_ADDRESS, _STATUS, bytes([status & ~_STOPPED]))
        except OSError:
            pass
