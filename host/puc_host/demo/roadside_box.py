"""`puc demo --roadside`: the box's display, light, buzzer and keys in a terminal."""

import time
from collections.abc import Callable
from typing import Protocol

from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup
from textual.widgets import Footer, Static

from puc_host.common.errors import PucError, printable
from puc_host.demo import pixels
from puc_host.station.handover import Taken

_FRAME_S = 0.05
_LARGE = (pixels.WIDTH + 16, pixels.HEIGHT // 2 + 7)  # with the frame and the words around it
_BUSY = "Not during a test. Esc, then Enter, stops it."


class Face(Protocol):
    frame: bytearray
    light: tuple[int, int, int]
    buzzing: bool


class Kerb(Protocol):
    @property
    def face(self) -> Face: ...
    def press(self, key: str) -> None: ...
    def run(self, seconds: float) -> None: ...
    def is_testing(self) -> bool: ...
    def lamp_lit(self) -> bool: ...
    def wave_on(self, by: int) -> None: ...
    def vehicle_text(self) -> str: ...
    def entry_text(self) -> str: ...


class BoxDemo(App[None]):
    ENABLE_COMMAND_PALETTE = False
    CSS = """
    #oled { width: auto; border: round $secondary; background: black; color: white; }
    #panel { width: 1fr; padding: 1 0 0 1; }
    #news { text-style: bold; }
    """
    BINDINGS = [
        Binding("up", "press('up')", "Up"),
        Binding("down", "press('down')", "Down"),
        Binding("enter,right", "press('ok')", "OK", key_display="enter"),
        Binding("escape,left,backspace", "press('back')", "Back", key_display="esc"),
        Binding("n", "wave_on(1)", "Next vehicle"),
        Binding("p", "wave_on(-1)", "Previous"),
        Binding("d", "dock", "Dock"),
        Binding("ctrl+q,q", "quit", "Quit", key_display="q", priority=True),
    ]

    def __init__(self, kerb: Kerb, dock: Callable[[], Taken]) -> None:
        super().__init__()
        self._kerb, self._dock = kerb, dock
        self._ran_s = time.monotonic()
        self._drawn: tuple[bytes, bool] | None = None

    def compose(self) -> ComposeResult:
        with HorizontalGroup():
            yield Static(id="oled", markup=False)
            yield Static(id="panel")
        yield Static(id="vehicle", markup=False)
        yield Static("No computer is attached. D docks the box.", id="news", markup=False)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._show_vehicle()
        self.set_interval(_FRAME_S, self._run)

    def action_press(self, key: str) -> None:
        self._kerb.press(key)

    def action_wave_on(self, by: int) -> None:
        if self._kerb.is_testing():
            self._write("news", _BUSY)
        else:
            self._kerb.wave_on(by)
            self._show_vehicle()
            self._write("news", "")

    def action_dock(self) -> None:
        if self._kerb.is_testing():
            self._write("news", _BUSY)
            return
        try:
            taken = self._dock()
            news = " ".join([f"Docked, and unplugged again. {taken.text()}", *taken.alerts])
        except PucError as error:
            news = f"Not docked: {error}."
        self._write("news", printable(news))

    def _run(self) -> None:
        before_s, self._ran_s = self._ran_s, time.monotonic()
        self._kerb.run(self._ran_s - before_s)
        if not self.is_running:
            return
        frame = bytes(self._kerb.face.frame)
        large = self.size.width >= _LARGE[0] and self.size.height >= _LARGE[1]
        if (frame, large) != self._drawn:
            self._drawn = (frame, large)
            self._write("oled", (pixels.half_blocks if large else pixels.braille)(frame))
        self._write("panel", self._panel())

    def _panel(self) -> Text:
        face = self._kerb.face
        red, green, blue = (255 * part // max(*face.light, 1) for part in face.light)
        return Text.assemble(
            "Light\n",
            ("██ ", f"rgb({red},{green},{blue})"),
            _colour(face.light),
            "\n\nBuzzer\n",
            ("BEEP", "bold reverse") if face.buzzing else "quiet",
            "\n\nThe vehicle's\nwarning lamp\n",
            ("LIT", "bold yellow") if self._kerb.lamp_lit() else "off",
        )

    def _show_vehicle(self) -> None:
        self._write("vehicle", f"{self._kerb.vehicle_text()}\nEnter: {self._kerb.entry_text()}.")

    def _write(self, name: str, text: str | Text) -> None:
        widget = self.query_one(f"#{name}", Static)
        if widget.content != text:
            widget.update(text)


def _colour(light: tuple[int, int, int]) -> str:
    """The name of the light's colour, for a terminal or a reader that cannot tell colours."""
    names = ("off", "red", "green", "amber", "blue", "purple", "cyan", "white")
    return names[sum(1 << bit for bit, part in enumerate(light) if part)]
