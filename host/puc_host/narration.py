"""A running test in a terminal: a line for each step, and the live readings below them."""

from types import TracebackType
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from puc_core import codes
from puc_host.readable import readable
from puc_host.result_text import run_role

_BAR_CELLS = 20


class Narration:
    """Writes to stderr, so that stdout holds the result alone."""

    def __init__(self, animate: bool) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False)
        self._live = Live(console=self._console, auto_refresh=False, transient=True)
        self._animate = animate
        self._last: dict[str, Any] = {}

    def __enter__(self) -> "Narration":
        if self._animate:
            self._live.start()
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self._close_step()
        if self._animate:
            self._live.stop()

    def say(self, text: str) -> None:
        self._console.print(text, soft_wrap=True)

    def show(self, message: dict[str, Any]) -> None:
        live = readable(message)
        if live["index"] != self._last.get("index"):
            self._close_step()
        if live["runs"] > self._last.get("runs", 0):
            run = live["last_run"]
            smoke = f"{run['k_per_m']:.2f} 1/m at {run['top_rpm']} rpm"
            self._line(live, f"run {live['runs']}", f"{smoke}: {run_role(run['role'])}")
        self._last = live
        if self._animate:
            self._live.update(_panel(live), refresh=True)

    def _close_step(self) -> None:
        if self._last:
            self._line(self._last, self._last["step"].replace("_", " "), _readings(self._last))

    def _line(self, live: dict[str, Any], title: str, detail: str) -> None:
        self.say(f"{live['t_s']:4.0f} s  {title:<13}{detail}")


def _readings(live: dict[str, Any]) -> str:
    readings = live["readings"]
    if "k_per_m" in readings:
        return "{rpm:4} rpm  smoke {k_per_m:.2f} 1/m".format_map(readings)
    gases = "{rpm:4} rpm  CO {co_pct:5.2f}  HC {hc_ppm:4}  CO2 {co2_pct:5.2f}  O2 {o2_pct:5.2f}"
    return gases.format_map(readings)


def _panel(live: dict[str, Any]) -> Text:
    band = " ({} to {} rpm)".format(*live["band_rpm"]) if live["band_rpm"] else ""
    cells = live["progress_pct"] * _BAR_CELLS // 100
    air_ratio = live["readings"].get("lambda")
    return Text.assemble(
        (f"\n{codes.INSTRUCTIONS[live['instruction']]}{band}\n", "bold"),
        _readings(live),
        f"  lambda {air_ratio:.3f}" if air_ratio else "",
        "  MIL lit" if live["mil"] else "",
        f"\n[{'#' * cells:<{_BAR_CELLS}}] {codes.WAITING.get(live['waiting'], '')}",
    )
