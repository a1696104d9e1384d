"""Writes what a screen lists to a file. It runs in a thread, and can be followed and stopped."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from puc_host.common.errors import InputError
from puc_host.common.files import replacing
from puc_host.department.database.archive import Archive
from puc_host.department.monitor.source import Source
from puc_host.department.monitor.wording import counted
from puc_host.records.entry import Entry
from puc_host.records.exports import WRITERS
from puc_host.records.search import Search
from puc_host.records.skip_unreadable import SkipUnreadable

_MOST_XLSX_ROWS = 1_048_575
_STOP_S = 1.0


@dataclass(frozen=True)
class Selection:
    about: str
    stations: tuple[str | None, ...] = (None,)  # None stands for all of them
    search: Search = field(default_factory=Search)


class Export:
    def __init__(self, source: Source, selection: Selection, path: Path) -> None:
        self._kind = path.suffix.lower().removeprefix(".")
        if self._kind not in WRITERS:
            raise InputError("End the name in .csv, .xlsx or .jsonl")
        self._source, self._selection, self._path = source, selection, path
        self._found, self._total = SkipUnreadable(()), 0
        self._stopping, self._over = threading.Event(), threading.Event()

    def progress(self) -> str:
        written = self._found.count
        return f"exporting {100 * written // max(1, self._total, written)} %"

    def run(self) -> str:
        """Writes the file, and returns what to tell the user."""
        try:
            database = self._source.database()
            archives = [Archive(database, name) for name in self._selection.stations]
            self._total = sum(each.count(self._selection.search) for each in archives)
            if self._kind == "xlsx" and self._total > _MOST_XLSX_ROWS:
                raise InputError(f"{self._total} records do not fit in a sheet: use CSV")
            self._found = found = SkipUnreadable(self._entries(archives))
            with replacing(self._path) as draft:
                WRITERS[self._kind](draft, found)
        finally:
            self._over.set()
        left_out = f" Left out: {counted(found.skipped, 'damaged record')}." * bool(found.skipped)
        return f"Wrote {counted(found.count, 'record')} to {self._path}.{left_out}"

    def stop(self) -> None:
        """Stops the export, and waits a moment for its unfinished file to be removed."""
        self._stopping.set()
        self._over.wait(_STOP_S)

    def _entries(self, archives: list[Archive]) -> Iterator[Entry]:
        for archive in archives:
            for entry in archive.entries(self._selection.search):
                if self._stopping.is_set():
                    raise InputError("the export was stopped")
                yield entry
