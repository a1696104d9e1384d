"""What every screen has: the status line, the keys, and a reader that keeps it up to date."""

import asyncio
from contextlib import suppress
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Footer, Static

from puc_host.common.errors import PucError
from puc_host.department.monitor.export import Selection
from puc_host.department.monitor.source import in_thread
from puc_host.department.monitor.wording import shown

if TYPE_CHECKING:
    from puc_host.department.monitor.app import Monitor

T = TypeVar("T")


class Page(Screen[None], Generic[T]):
    BINDINGS = [Binding("escape", "app.back", "Back")]
    REREADS = True

    def __init__(self) -> None:
        super().__init__()
        self.monitor = cast("Monitor", self.app)
        self._wanted = asyncio.Event()

    @property
    def is_open(self) -> bool:
        """A screen that is closing loses its widgets before its reader and timers stop."""
        return self.app.is_running and self in self.app.screen_stack

    def compose(self) -> ComposeResult:
        yield Static(id="status", markup=False)
        yield from self.body()
        yield Footer(compact=True)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def read(self) -> T:
        """Runs in another thread, and must touch no widget."""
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
        """One reading, and whether it worked. If not, what is on the screen stays."""
        try:
            with self.monitor.waiting():
                found = await in_thread(self.read)
        except PucError as error:
            self.monitor.trouble = str(error)
        else:
            self.monitor.trouble = ""
            if self.is_open:
                self.show(found)
        self.show_status()
        return not self.monitor.trouble

    def show_status(self) -> None:
        if not self.is_open:
            return
        trouble = self.monitor.trouble
        parts = [self.monitor.export_text(), self.heading()]
        text = (
            f"NO DATABASE, so this is old: {trouble}"
            if trouble
            else " | ".join(filter(None, parts))
        )
        self.write("status", shown(text))
        self.query_one("#status").set_class(bool(trouble), "trouble")

    def write(self, name: str, text: str | Content) -> None:
        """Only what has changed. The widget has a fixed height, so nothing is laid out again."""
        widget = self.query_one_optional(f"#{name}", Static)
        if widget is not None and widget.content != text:
            widget.update(text, layout=False)

    async def _keep_up(self) -> None:
        while True:
            self._wanted.clear()
            worked = self.is_active and await self.update()
            pause_s = None if worked and not self.REREADS else self.monitor.refresh_s
            with suppress(TimeoutError):
                await asyncio.wait_for(self._wanted.wait(), pause_s)
