"""A DS18B20 on the dipstick. It may be missing, or plugged in at any time."""

from machine import Pin

_POWER_ON_DECIC = 850  # what it holds until it has measured
_LOWEST_DECIC = 1  # 0 means no probe
_MISSES = 3


class OilProbe:
    """Reads the probe without waiting. Call `step` about once a second: a reading takes 750 ms."""

    def __init__(self, gpio: int) -> None:
        self.decic = 0
        self._rom: bytearray | None = None
        self._measuring = False
        self._misses = 0
        try:
            import ds18x20
            import onewire

            self._wire = onewire.OneWire(Pin(gpio))
            self._sensor: ds18x20.DS18X20 | None = ds18x20.DS18X20(self._wire)
        except ImportError:
            self._sensor = None

    def step(self) -> None:
        try:
            if self._sensor is None:
                return
            if self._rom is None:
                self._rom = self._only_rom()
            elif self._measuring:
                self._measuring = False
                self._take(int(10 * self._sensor.read_temp(self._rom)))
            else:
                self._sensor.convert_temp()
                self._measuring = True
        except Exception:  # the library raises a bare one for a bad checksum
            self._misses += 1
            if self._misses >= _MISSES:
                self.decic, self._rom, self._measuring = 0, None, False

    def _only_rom(self) -> bytearray | None:
        """The address of the only sensor on the bus. A search would hold up the loop for 40 ms."""
        if not self._wire.reset():
            return None
        rom = bytearray(8)
        self._wire.writebyte(0x33)
        self._wire.readinto(rom)
        return rom if rom[0] and not self._wire.crc8(rom) else None

    def _take(self, decic: int) -> None:
        self._misses = 0
        # A probe that lost power for a moment must not make cold oil warm.
        if decic != _POWER_ON_DECIC or abs(decic - self.decic) < 20:
            self.decic = max(decic, _LOWEST_DECIC)
