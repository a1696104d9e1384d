"""The monitor: moves between its screens, and runs an export behind them."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from textual.app import App
from textual.binding import Binding
from textual.screen import Screen

from puc_host.common import india_time
from puc_host.department.monitor.export import Export
from puc_host.department.monitor.feed import Feed
from puc_host.department.monitor.screens.base import Page
from puc_host.department.monitor.screens.lookup import LookupPage
from puc_host.department.monitor.screens.stations import StationsPage
from puc_host.department.monitor.source import Source, in_thread
from puc_host.department.monitor.wording import shown
from puc_host.tui.dialog import Dialog
from puc_host.tui.fields import FieldError, Form
from puc_host.tui.form import Field

_TICK_S = 0.5
_PATIENCE_S = 10
_NOTICE_S = 10


class Monitor(App[None]):
    CSS_PATH = "monitor.tcss"
    TITLE = "PUC monitor"
    ENABLE_COMMAND_PALETTE = False
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]
    BINDINGS = [
        Binding("f3", "look_up", "Find mark"),
        Binding("f4", "export", "Export"),
        Binding("ctrl+q", "quit", "Quit", priority=True),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(
        self, source: Source, feed: Feed, label: Callable[[], str] = str, refresh_s: float = 2
    ) -> None:
        """`label` is asked twice a second for what leads the first screen's status line."""
        super().__init__()
        self.source, self.feed, self.refresh_s = source, feed, refresh_s
        self.label, self._label = "", label
        self.trouble = ""  # with the database
        self.animation_level = "none"
        self._export: Export | None = None
        self._asked_s: dict[object, float] = {}  # the readings under way

    def get_default_screen(self) -> StationsPage:
        return StationsPage()

    def on_mount(self) -> None:
        self.set_interval(_TICK_S, self._tick)

    def on_unmount(self) -> None:
        if self._export:
            self._export.stop()

    def open(self, origin: Screen[Any], make: Callable[[], Screen[None]]) -> None:
        """Not twice, for an Enter that was pressed twice."""
        if self.screen is origin:
            self.push_screen(make())

    def put_away(self, screen: Screen[Any]) -> None:
        if self.screen is screen and len(self.screen_stack) > 1:
            self.pop_screen()

    def on_dialog_closed(self, message: Dialog.Closed) -> None:
        self.put_away(message.dialog)

    async def action_back(self) -> None:
        self.put_away(self.screen)

    def action_look_up(self) -> None:
        if not any(isinstance(each, LookupPage) for each in self.screen_stack):
            self.push_screen(LookupPage())
            return
        while not isinstance(self.screen, LookupPage):
            self.pop_screen()
        self.screen.action_type()

    def action_export(self) -> None:
        self.clear_notifications()
        selection = self.screen.selection() if isinstance(self.screen, Page) else None
        if self._export or selection is None:
            self._tell(
                "An export is under way." if self._export else "No stored record is here.", False
            )
            return

        def accept(form: Form) -> None:
            path = Path(os.path.expanduser(form["file"].strip() or name))
            if os.path.lexists(path):
                raise FieldError("file", "There is such a file already. Type another name")
            self._export = Export(self.source, selection, path.absolute())
            self.run_worker(self._write(self._export))

        intro = f"Writes {shown(selection.about)}. The name ends in .csv, .xlsx or .jsonl."
        name = f"puc-{india_time.moment(india_time.now_s()):%Y%m%d-%H%M%S}.csv"
        fields = [Field("file", "File", name, longest=260)]
        self.push_screen(Dialog("Export", intro, fields, accept, {}))

    def export_text(self) -> str:
        return self._export.progress() if self._export else ""

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Around a reading, so that a database that hangs is noticed before it times out."""
        self._asked_s[token := object()] = time.monotonic()
        try:
            yield
        finally:
            del self._asked_s[token]

    def _tick(self) -> None:
        self.label = self._label()
        if any(time.monotonic() - each > _PATIENCE_S for each in self._asked_s.values()):
            self.trouble = self.trouble or "it has not answered yet"
        for page in self.screen_stack[-1:]:
            if isinstance(page, Page) and page.is_mounted:
                page.show_status()

    async def _write(self, export: Export) -> None:
        try:
            self._tell(await in_thread(export.run), True)
        except Exception as error:  # such as an odd header; it must not close the monitor
            self._tell(f"Nothing was exported: {error}.", False)
        self._export = None

    def _tell(self, text: str, good: bool) -> None:
        self.notify(
            shown(text),
            severity="information" if good else "warning",
            timeout=_NOTICE_S,
            markup=False,
        )
