"""A headless test as it runs: a line for each step and each smoke run."""

import sys
from typing import Any

from puc_host.records.public_json import readable
from puc_host.records.result_text import run_role


class Narration:
    """Prints a test's progress to stderr, so that stdout holds the result alone."""

    def __init__(self, title: str) -> None:
        print(title, file=sys.stderr)
        self._last: dict[str, Any] = {}

    def show(self, message: dict[str, Any]) -> None:
        last, self._last = self._last, message
        if last and message.get("index") != last["index"]:
            _line(last, last["step"].replace("_", " "), _readings(readable(last["readings"])))
        if message["type"] == "result":
            print(file=sys.stderr)
        elif message["runs"] > last.get("runs", 0):
            run = readable(message["last_runs"][-1])
            smoke = f"{run['k_per_m']:.2f} 1/m at {run['top_rpm']} rpm"
            _line(message, f"run {message['runs']}", f"{smoke}: {run_role(run['role'])}")


def _line(live: dict[str, Any], title: str, detail: str) -> None:
    print(f"{live['t_ms'] / 1000:4.0f} s  {title:<13}{detail}", file=sys.stderr)


def _readings(readings: dict[str, Any]) -> str:
    if "k_per_m" in readings:
        return "{rpm:4} rpm  smoke {k_per_m:.2f} 1/m".format_map(readings)
    gases = "{rpm:4} rpm  CO {co_pct:5.2f}  HC {hc_ppm:4}  CO2 {co2_pct:5.2f}  O2 {o2_pct:5.2f}"
    return gases.format_map(readings)
