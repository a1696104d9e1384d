"""Printing from the console, in a thread, since a PDF takes a moment and a printer may be off."""

import os
import sys
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING

from puc_host.common.errors import PucError
from puc_host.records.entry import Entry

if TYPE_CHECKING:
    from puc_host.station.console.app import Console


def start(console: "Console", entry: Entry, kind: str) -> None:
    def work() -> None:
        try:
            console.tell(_print(console, entry, kind))
        except (PucError, OSError) as error:
            console.warn(f"Not printed: {error}")

    if not any(worker.group == "print" and not worker.is_finished for worker in console.workers):
        console.run_worker(work, group="print", thread=True)


def _print(console: "Console", entry: Entry, kind: str) -> str:
    from puc_host.station import report  # slow to load

    station = console.station
    with station.store() as store:
        if kind == "slip":
            report.write_slip(station, store, entry, Path(console.settings.printer.device))
            return "The slip went to the printer."
        path = (station.folder / "reports" / f"{entry.record.digest[:12]}.pdf").resolve()
        path.parent.mkdir(exist_ok=True)
        report.write_pdf(station, store, entry, path)
    # With no desktop, a text browser would take over this terminal.
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        webbrowser.open(path.as_uri())
    return f"Saved for printing: {path}"
