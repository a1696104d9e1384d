"""What every full screen of the console has."""

from rich.console import RenderableType
from textual.widgets import Static

from puc_host.station.console.messages import ShowNextVehicle
from puc_host.station.console.state import ConsoleState
from puc_host.tui.base_page import BasePage


class Page(BasePage):
    def __init__(self, state: ConsoleState) -> None:
        super().__init__()
        self.state = state

    def first_status(self) -> str:
        return self.state.status_text()

    def board_changed(self) -> None:
        """Called when anything about the board or the settings may have changed."""

    def action_next_vehicle(self) -> None:
        self.send(ShowNextVehicle())

    def write(self, name: str, text: RenderableType) -> None:
        """Sets a widget's text if it differs, since each update lays the screen out again."""
        widget = self.query_one(f"#{name}", Static)
        if widget.content != text:
            widget.update(text)
