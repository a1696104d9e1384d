"""What the monitor knows, apart from drawing. The app and every screen share it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from puc_host.department.monitor.export import Export
from puc_host.department.monitor.feed import Feed
from puc_host.department.monitor.source import Source

_PATIENCE_S = 10


class MonitorState:
    def __init__(self, source: Source, feed: Feed, refresh_s: float) -> None:
        self.source, self.feed, self.refresh_s = source, feed, refresh_s
        self.label = ""  # it leads the first screen's status line
        self.trouble = ""  # why the database cannot be read, if it cannot
        self.export: Export | None = None  # the one that is being written
        self._asked_s: dict[object, float] = {}  # when each query under way began

    def export_text(self) -> str:
        return self.export.progress() if self.export else ""

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Times a query, so that a database that hangs is noticed before the query times out."""
        self._asked_s[token := object()] = time.monotonic()
        try:
            yield
        finally:
            del self._asked_s[token]

    def check_for_hang(self) -> None:
        if any(time.monotonic() - each > _PATIENCE_S for each in self._asked_s.values()):
            self.trouble = self.trouble or "it has not answered yet"
