"""The monitor: moves between its screens, and runs an export behind them."""

import os
from collections.abc import Callable
from pathlib import Path

from textual.binding import Binding

from puc_host.common import india_time
from puc_host.department.monitor.export import Export
from puc_host.department.monitor.feed import Feed
from puc_host.department.monitor.messages import OpenRecord, OpenStation
from puc_host.department.monitor.screens.base import Page
from puc_host.department.monitor.screens.lookup import LookupPage
from puc_host.department.monitor.screens.record import RecordPage
from puc_host.department.monitor.screens.station import StationPage
from puc_host.department.monitor.screens.stations import StationsPage
from puc_host.department.monitor.source import Source, in_thread
from puc_host.department.monitor.state import MonitorState
from puc_host.department.monitor.wording import shown
from puc_host.tui.base_app import SHARED_CSS, BaseApp
from puc_host.tui.dialog import Dialog
from puc_host.tui.form import Field
from puc_host.tui.form_values import FieldError, Form

_TICK_S = 0.5


class Monitor(BaseApp[None]):
    CSS_PATH = [SHARED_CSS, "monitor.tcss"]
    TITLE = "PUC monitor"
    NOTIFICATION_TIMEOUT = WARNING_S = 10
    BINDINGS = [
        Binding("f3", "look_up", "Find mark"),
        Binding("f4", "export", "Export"),
        Binding("ctrl+q", "quit", "Quit", priority=True),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(
        self, source: Source, feed: Feed, label: Callable[[], str] = str, refresh_s: float = 2
    ) -> None:
        """`label` is called twice a second, and its text leads the first screen's status line."""
        super().__init__()
        self.state = MonitorState(source, feed, refresh_s)
        self._label = label

    def get_default_screen(self) -> StationsPage:
        return StationsPage(self.state)

    def on_mount(self) -> None:
        self.set_interval(_TICK_S, self._tick)

    def on_unmount(self) -> None:
        if self.state.export:
            self.state.export.stop()

    def on_open_station(self, message: OpenStation) -> None:
        if self.is_on_top(message.origin):
            self.push_screen(StationPage(self.state, message.station))

    def on_open_record(self, message: OpenRecord) -> None:
        if self.is_on_top(message.origin):
            self.push_screen(RecordPage(self.state, message.record_id, message.station))

    async def action_back(self) -> None:
        if len(self.screen_stack) > 1:
            self.pop_screen()

    def action_look_up(self) -> None:
        if not any(isinstance(each, LookupPage) for each in self.screen_stack):
            self.push_screen(LookupPage(self.state))
            return
        while not isinstance(self.screen, LookupPage):
            self.pop_screen()
        self.screen.action_type()

    def action_export(self) -> None:
        self.clear_notifications()
        selection = self.screen.selection() if isinstance(self.screen, Page) else None
        if self.state.export or selection is None:
            self.warn(
                "An export is under way." if self.state.export else "No stored record is here."
            )
            return

        def accept(form: Form) -> None:
            path = Path(os.path.expanduser(form["file"].strip() or name))
            if os.path.lexists(path):
                raise FieldError("file", "There is such a file already. Type another name")
            self.state.export = Export(self.state.source, selection, path.absolute())
            self.run_worker(self._write(self.state.export))

        intro = f"Writes {shown(selection.about)}. The name ends in .csv, .xlsx or .jsonl."
        name = f"puc-{india_time.moment(india_time.now_s()):%Y%m%d-%H%M%S}.csv"
        fields = [Field("file", "File", name, longest=260)]
        self.push_screen(Dialog("Export", intro, fields, accept, {}))

    def _tick(self) -> None:
        self.state.label = self._label()
        self.state.check_for_hang()
        for page in self.screen_stack[-1:]:
            if isinstance(page, Page) and page.is_mounted:
                page.show_status()

    async def _write(self, export: Export) -> None:
        try:
            self.tell(shown(await in_thread(export.run)))
        except Exception as error:  # such as an odd header; it must not close the monitor
            self.warn(shown(f"Nothing was exported: {error}."))
        self.state.export = None
