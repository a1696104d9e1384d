"""The set-up that the console and the monitor share, and how they show a notice."""

from pathlib import Path
from typing import Any, TypeVar

from textual.app import App
from textual.screen import Screen

from puc_host.common.errors import printable
from puc_host.tui.base_page import Notice
from puc_host.tui.dialog import Dialog

T = TypeVar("T")
SHARED_CSS = Path(__file__).with_name("shared.tcss")


class BaseApp(App[T]):
    ENABLE_COMMAND_PALETTE = False
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]
    WARNING_S: float  # how long a warning stays; other notices stay for NOTIFICATION_TIMEOUT

    def __init__(self) -> None:
        super().__init__()
        self.animation_level = "none"  # a reading should not glide, nor a cheap laptop work at it

    def is_on_top(self, screen: Screen[Any] | None) -> bool:
        """Whether the user is still looking at this screen.

        A message waits its turn, so the screen that sent it may be gone when it is handled.
        """
        return self.is_running and self.screen is screen

    def tell(self, text: str) -> None:
        self.notify(printable(text), markup=False)

    def warn(self, text: str) -> None:
        self.notify(printable(text), severity="warning", timeout=self.WARNING_S, markup=False)

    def on_notice(self, notice: Notice) -> None:
        (self.warn if notice.is_warning else self.tell)(notice.text)

    async def on_dialog_closed(self, message: Dialog.Closed) -> None:
        if self.is_on_top(message.dialog):
            await self.pop_screen()
