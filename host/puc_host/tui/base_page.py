"""A full screen: a status line above, a body, and the keys below."""

from dataclasses import dataclass

from textual.app import ComposeResult
from textual.message import Message
from textual.screen import Screen
from textual.widgets import Footer, Static


@dataclass
class Notice(Message):
    """Asks the app to show a few words in a corner for some seconds."""

    text: str
    is_warning: bool = False


class BasePage(Screen[None]):
    def compose(self) -> ComposeResult:
        yield Static(self.first_status(), id="status", markup=False)
        yield from self.body()
        yield Footer(compact=True)

    def first_status(self) -> str:
        """The text of the status line when the page opens."""
        return ""

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def send(self, message: Message) -> None:
        """Posts a message straight to the app's queue.

        One that bubbled up through the page's own queue could be overtaken by later keys, or be
        lost when the page closes.
        """
        self.app.post_message(message)
