"""Labelled fields, a line each. Enter and the arrows move between them."""

from collections.abc import Callable
from dataclasses import dataclass, field

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup, VerticalGroup
from textual.events import DescendantBlur, DescendantFocus
from textual.message import Message
from textual.widgets import Input, Label

from puc_host.common.errors import printable
from puc_host.tui.choice import Choice
from puc_host.tui.form_values import Form
from puc_host.tui.text_input import Line, caught_up

_FORWARDS = ("down", "tab")


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    hint: str = ""
    options: dict[str, str] = field(default_factory=dict)
    longest: int = 64


class FormFields(VerticalGroup):
    BINDINGS = [
        Binding(key, f"leave('{key}')", show=False, priority=True)
        for key in ("enter", *_FORWARDS, "up", "shift+tab")
    ]

    class Changed(Message):
        pass

    def __init__(self, fields: list[Field], entered: Callable[[str], None]) -> None:
        super().__init__()
        self._entered = entered
        self._controls = {
            each.name: Choice(each.options, each.name)
            if each.options
            else Line(placeholder=each.hint, max_length=each.longest, compact=True, id=each.name)
            for each in fields
        }
        self._rows = {
            each.name: HorizontalGroup(Label(each.label), self._controls[each.name], classes="row")
            for each in fields
        }

    def compose(self) -> ComposeResult:
        yield from self._rows.values()

    @property
    def values(self) -> Form:
        return {name: printable(control.value) for name, control in self._controls.items()}

    def fill(self, form: Form) -> None:
        for name in form.keys() & self._controls.keys():
            self._controls[name].value = form[name]

    def show_only(self, names: set[str]) -> None:
        for name, row in self._rows.items():
            row.display = name in names

    def go_to(self, name: str) -> None:
        # At once, not on the next turn: keys typed ahead must land in the new field.
        self.screen.set_focus(self._controls[name])

    def shown_after(self, name: str) -> str | None:
        """The next visible field after this one, or None if it is the last.

        Textual's own focus order goes by position, and a row that has just appeared has none yet.
        """
        names = list(self._rows)
        return next((n for n in names[names.index(name) + 1 :] if self._rows[n].display), None)

    @on(DescendantFocus)
    @on(DescendantBlur)
    def _mark_current_row(self) -> None:
        for name, row in self._rows.items():
            row.set_class(self._controls[name] is self.screen.focused, "current")

    @on(Input.Changed)
    @on(Choice.Changed)
    def _changed(self, event: Message) -> None:
        event.stop()
        self.post_message(self.Changed())

    async def action_leave(self, key: str) -> None:
        """Moves to another field once the current one has taken the keys typed before this one.

        Otherwise fast typing would land in the wrong field.
        """
        if control := self.screen.focused:
            await caught_up(control)
            if key == "enter":
                self._entered(str(control.id))
            else:
                (self.screen.focus_next if key in _FORWARDS else self.screen.focus_previous)()
