"""The screen that finds a vehicle's tests, at whichever station they were made."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from puc_host.common import marks
from puc_host.common.errors import printable
from puc_host.department.database.archive import Archive
from puc_host.department.monitor import wording
from puc_host.department.monitor.export import Selection
from puc_host.department.monitor.messages import OpenRecord
from puc_host.department.monitor.screens.base import Page
from puc_host.department.monitor.screens.record import (
    MOST_LISTED,
    record_columns,
    record_row,
)
from puc_host.department.monitor.state import MonitorState
from puc_host.department.monitor.widgets.rows import Row, Rows
from puc_host.records.search import Search
from puc_host.tui.text_input import Line, caught_up


class LookupPage(Page[tuple[str, list[Row]]]):
    """Searches at Enter and not at each key, since a search for part of a mark reads every mark."""

    REREADS = False
    BINDINGS = [
        Binding("slash", "type", "Another", key_display="/", priority=True),
        Binding("down", "app.focus_next", show=False),
    ]

    def __init__(self, state: MonitorState) -> None:
        super().__init__(state)
        hint = "A registration mark or part of one, then Enter"
        self._typed = Line(placeholder=hint, max_length=64, compact=True)
        self._rows = Rows(record_columns("Station"), "")
        self._asked = self._answered = ""

    def body(self) -> ComposeResult:
        yield self._typed
        yield self._rows
        yield Static(id="detail", classes="short", markup=False)

    def read(self) -> tuple[str, list[Row]]:
        if not (asked := self._asked):
            return "", []
        entries = Archive(self.state.source.database()).entries(_search(asked), MOST_LISTED)
        return asked, [record_row(entry, by_operator=False) for entry in entries]

    def show(self, found: tuple[str, list[Row]]) -> None:
        self._answered, rows = found
        self._rows.show(rows, afresh=True)
        if rows and self._typed.value.strip() == self._answered:
            self.set_focus(self._rows)

    def heading(self) -> str:
        if self._asked != self._answered:
            return "Looking…"
        count = len(self._rows.rows)
        found = f"{'The latest ' * (count == MOST_LISTED)}{wording.counted(count, 'test')}"
        return f"{found} of {self._answered}" if self._answered else "Look up a vehicle"

    def selection(self) -> Selection | None:
        about = f"every test of {self._answered}"
        return Selection(about, search=_search(self._answered)) if self._rows.rows else None

    def action_type(self) -> None:
        self.set_focus(self._typed)

    async def on_input_submitted(self) -> None:
        await caught_up(self._typed)
        typed = printable(self._typed.value).strip()
        self._asked = typed if marks.search_key(typed) else ""
        self.read_again()
        self.show_status()

    def on_rows_moved(self) -> None:
        self.write("detail", wording.shown(self._rows.current.detail if self._rows.current else ""))

    def on_rows_chosen(self, event: Rows.Chosen) -> None:
        self.send(OpenRecord(self, event.row.record_id))


def _search(typed: str) -> Search:
    return Search(mark=typed) if marks.spell(typed)[1] else Search(mark_part=typed)
