"""A line of typed text that keeps its keys in order."""

import asyncio

from textual import events
from textual.widget import Widget
from textual.widgets import Input

_EDITING = ("backspace", "delete", "left", "right", "home", "end", "ctrl+u", "ctrl+w", "ctrl+k")
_MOST_KEYS_AHEAD = 500


class Line(Input):
    """An input that applies editing keys in the order in which they were typed.

    Textual inserts letters at once but runs editing keys later. When keys arrive together, as on a
    laptop that has fallen behind, a backspace would then take the wrong letter.
    """

    async def on_key(self, event: events.Key) -> None:
        if event.key in _EDITING:
            event.stop()
            await self.run_action(self._bindings.key_to_bindings[event.key][0].action)


async def caught_up(widget: Widget) -> None:
    """Waits until the widget has taken the keys that were sent to it."""
    for _ in range(_MOST_KEYS_AHEAD):
        if widget.message_queue_size:
            await asyncio.sleep(0.001)
