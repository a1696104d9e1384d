"""What every full screen has: the status line above and the keys below."""

from typing import TYPE_CHECKING, cast

from rich.console import RenderableType
from textual.app import ComposeResult
from textual.screen import Screen
from textual.widgets import Footer, Static

if TYPE_CHECKING:
    from puc_host.station.console.app import Console


class Page(Screen[None]):
    @property
    def console(self) -> "Console":
        return cast("Console", self.app)

    def compose(self) -> ComposeResult:
        yield Static(self.console.status_text(), id="status", markup=False)
        yield from self.body()
        yield Footer(compact=True)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def board_changed(self) -> None:
        """Called when anything about the board or the settings has changed."""

    def write(self, name: str, text: RenderableType) -> None:
        """Only what has changed, since each update lays the screen out again."""
        widget = self.query_one(f"#{name}", Static)
        if widget.content != text:
            widget.update(text)
