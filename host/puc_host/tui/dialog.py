"""A dialog: a small form in a box, over the current screen."""

from collections.abc import Callable
from dataclasses import dataclass

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup, VerticalGroup
from textual.message import Message
from textual.screen import ModalScreen
from textual.widgets import Button, Static

from puc_host.common.errors import PucError, printable
from puc_host.tui.form import Field, FormFields
from puc_host.tui.form_values import FieldError, Form


class Dialog(ModalScreen[None]):
    """Asks for some fields, and calls `accept` with the answers.

    If `accept` raises FieldError or PucError, the dialog stays open and shows the error.
    """

    BINDINGS = [Binding("escape", "close", show=False)]

    @dataclass
    class Closed(Message):
        """The user has finished with the dialog, so the app should put it away."""

        dialog: "Dialog"

    def __init__(
        self,
        title: str,
        intro: str,
        fields: list[Field],
        accept: Callable[[Form], None],
        form: Form,
    ) -> None:
        super().__init__()
        self._title, self._intro, self._accept, self._first = title, intro, accept, form
        self._closed_by_user = False
        self._last = fields[-1].name
        self._form = FormFields(fields, self._entered)

    def compose(self) -> ComposeResult:
        with VerticalGroup(id="dialog") as box:
            box.border_title = self._title
            yield Static(self._intro, markup=False, id="intro")
            yield self._form
            yield Static(id="problem", markup=False)
            with HorizontalGroup(classes="buttons"):
                yield Button("OK (Enter)", "primary", id="ok", compact=True)
                yield Button("Cancel (Esc)", id="cancel", compact=True, action="screen.close")

    def on_mount(self) -> None:
        self._form.fill(self._first)

    def _entered(self, name: str) -> None:
        if name == self._last:
            self._finish()
        else:
            self.focus_next()

    @on(Button.Pressed, "#ok")
    def _finish(self) -> None:
        if self._closed_by_user:  # a second Enter
            return
        try:
            self._accept(self._form.values)
        except (FieldError, PucError) as error:
            self.query_one("#problem", Static).update(printable(error))
            if isinstance(error, FieldError):
                self._form.go_to(error.field)
        else:
            self.action_close()

    def action_close(self) -> None:
        self._closed_by_user = True
        self.app.post_message(self.Closed(self))
