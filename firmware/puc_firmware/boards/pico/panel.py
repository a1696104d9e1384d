"""Keys, an SSD1306 display, a WS2812 light and a buzzer. Any of them may be missing."""

from machine import I2C, Pin

from puc_firmware.roadside import pixels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_KEYS = ("key_up", "key_down", "key_ok", "key_back")  # in the order of their bits
_ADDRESS = 0x3C
_SET_COLUMNS = 0x21
_SET_PAGES = 0x22


class PicoPanel:
    def __init__(self, pins: dict[str, int], bus: I2C) -> None:
        self.display = "absent"
        self._bus = bus
        self._keys = [Pin(pins[name], Pin.IN, Pin.PULL_UP).value for name in _KEYS]
        self._buzzer = Pin(pins["buzzer"], Pin.OUT, value=0)
        self._oled: Any = None
        self._colour: tuple[int, int, int] | None = None
        try:
            from neopixel import NeoPixel

            self._light: Any = NeoPixel(Pin(pins["light"]), 1)
        except ImportError:
            self._light = None
        self.find_display()

    def find_display(self) -> None:
        """Sets up the display if one has been plugged in, which takes 30 ms."""
        if self._oled or self.display == "no_driver":
            return
        try:
            from ssd1306 import SSD1306_I2C

            self._bus.writeto(_ADDRESS, b"\x00")  # before its buffer is allocated
            self._oled, self.display = SSD1306_I2C(pixels.WIDTH, 64, self._bus, _ADDRESS), "ok"
        except ImportError:
            self.display = "no_driver"
        except OSError:
            pass

    def keys(self) -> int:
        up, down, ok, back = self._keys
        return 15 ^ (up() | down() << 1 | ok() << 2 | back() << 3)

    def show(self, row: int, style: int, text: str) -> bool:
        oled = self._oled
        if oled is None:
            return False
        pixels.draw(oled, row, style, text)
        try:  # the library's own `show` sends all eight rows
            window = (0, _SET_COLUMNS, 0, pixels.WIDTH - 1, _SET_PAGES, row, row)
            self._bus.writeto(_ADDRESS, bytes(window))
            oled.write_data(memoryview(oled.buffer)[row * pixels.WIDTH : (row + 1) * pixels.WIDTH])
        except OSError:
            self._oled, self.display = None, "absent"
        return self._oled is not None

    def signal(self, light: tuple[int, int, int], buzzing: bool) -> None:
        self._buzzer.value(buzzing)
        if light is not self._colour and self._light:
            self._light[0] = self._colour = light
            self._light.write()
