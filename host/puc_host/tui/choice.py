"""A field that offers a few options on one line, chosen by arrow, first letter or click."""

from rich.style import Style
from rich.text import Text
from textual import events
from textual.message import Message
from textual.reactive import reactive
from textual.widget import Widget


class Choice(Widget, can_focus=True):
    value = reactive("", init=False)

    class Changed(Message):
        pass

    def __init__(self, options: dict[str, str], id: str) -> None:
        """`options` maps each value to its label."""
        super().__init__(id=id)
        self._options = options

    def render(self) -> Text:
        shown = [*self._options]
        if sum(len(label) + 2 for label in self._options.values()) > self.size.width:
            shown = [self.value] if self.value in self._options else shown[:1]
        text = Text(no_wrap=True, overflow="ellipsis")
        for value in shown:
            chosen, label = value == self.value, self._options[value]
            style = Style(bold=chosen, reverse=chosen, meta={"option": value})
            text.append(f"[{label}]" if chosen else f" {label} ", style)
        return text + " < >" if len(shown) < len(self._options) else text

    def watch_value(self) -> None:
        self.post_message(self.Changed())

    def on_click(self, event: events.Click) -> None:
        option = event.style.meta.get("option")
        self.value = self._step([*self._options], 1) if option in (None, self.value) else option

    def on_key(self, event: events.Key) -> None:
        typed = (event.character or "").lower() if event.is_printable else ""
        matching = [
            value
            for value, label in self._options.items()
            if typed and label.lower().removeprefix("bs").startswith(typed)
        ]
        if event.key in ("left", "right", "space"):
            self.value = self._step([*self._options], -1 if event.key == "left" else 1)
        elif matching:
            whole = [value for value in matching if self._options[value].lower() == typed]
            fresh = whole and self.value not in matching
            self.value = whole[0] if fresh else self._step(matching, 1)
        else:
            return
        event.stop()

    def _step(self, values: list[str], by: int) -> str:
        if self.value not in values:
            return values[0]
        return values[(values.index(self.value) + by) % len(values)]
