"""What every screen of the monitor has: a status line, and a loop that rereads the database."""

import asyncio
from contextlib import suppress
from typing import Generic, TypeVar

from textual.binding import Binding
from textual.content import Content
from textual.widgets import Static

from puc_host.common.errors import PucError
from puc_host.department.monitor.export import Selection
from puc_host.department.monitor.source import in_thread
from puc_host.department.monitor.state import MonitorState
from puc_host.department.monitor.wording import shown
from puc_host.tui.base_page import BasePage

T = TypeVar("T")


class Page(BasePage, Generic[T]):
    BINDINGS = [Binding("escape", "app.back", "Back")]
    REREADS = True  # whether it refreshes by itself, and not only until one reading has worked

    def __init__(self, state: MonitorState) -> None:
        super().__init__()
        self.state = state
        self._wanted = asyncio.Event()

    @property
    def is_open(self) -> bool:
        """Whether it is still safe to draw on this page.

        A screen that is closing loses its widgets before its reader and timers stop.
        """
        return self.app.is_running and self in self.app.screen_stack

    def read(self) -> T:
        """Queries the database. It runs in another thread, and must touch no widget."""
        raise NotImplementedError

    def show(self, found: T) -> None:
        raise NotImplementedError

    def heading(self) -> str:
        raise NotImplementedError

    def selection(self) -> Selection | None:
        """What an export from here would hold."""
        raise NotImplementedError

    def on_mount(self) -> None:
        self.run_worker(self._keep_up())

    def on_screen_resume(self) -> None:
        self.show_status()
        if self.REREADS:
            self.read_again()

    def read_again(self) -> None:
        self._wanted.set()

    async def update(self) -> bool:
        """Reads and shows the page once, and returns whether it worked. If not, the old stays."""
        try:
            with self.state.waiting():
                found = await in_thread(self.read)
        except PucError as error:
            self.state.trouble = str(error)
        else:
            self.state.trouble = ""
            if self.is_open:
                self.show(found)
        self.show_status()
        return not self.state.trouble

    def show_status(self) -> None:
        if not self.is_open:
            return
        trouble = self.state.trouble
        parts = [self.state.export_text(), self.heading()]
        text = (
            f"NO DATABASE, so this is old: {trouble}"
            if trouble
            else " | ".join(filter(None, parts))
        )
        self.write("status", shown(text))
        self.query_one("#status").set_class(bool(trouble), "trouble")

    def write(self, name: str, text: str | Content) -> None:
        """Sets a widget's text if it differs. Its height is fixed, so no layout is needed."""
        widget = self.query_one_optional(f"#{name}", Static)
        if widget is not None and widget.content != text:
            widget.update(text, layout=False)

    async def _keep_up(self) -> None:
        while True:
            self._wanted.clear()
            worked = self.is_active and await self.update()
            pause_s = None if worked and not self.REREADS else self.state.refresh_s
            with suppress(TimeoutError):
                await asyncio.wait_for(self._wanted.wait(), pause_s)
