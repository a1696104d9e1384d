"""A list whose cost depends on the rows in view, and not on how many there are.

Textual's DataTable measures every row and draws them all again when one cell changes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from puc_host.department.monitor.wording import shown

_GAP = " "


class Column(NamedTuple):
    title: str
    width: int = 0  # 0 takes a share of what is left
    right: bool = False
    needs: int = 0  # it is left out of a list that is narrower than this


class Row(NamedTuple):
    key: str
    cells: tuple[str, ...]
    tone: str = ""  # bad, doubtful or quiet
    detail: str = ""  # the full text, shown below the list while the cursor is on this row
    record_id: str = ""


class Rows(ScrollView, can_focus=True):
    COMPONENT_CLASSES = {f"rows--{n}" for n in ("header", "cursor", "bad", "doubtful", "quiet")}
    BINDINGS = [
        Binding("enter", "choose", "Open"),
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "end(False)", show=False),
        Binding("end", "end(True)", show=False),
    ]

    @dataclass
    class Chosen(Message):
        row: Row

    class Moved(Message):
        """Another row is under the cursor, or that row has changed."""

    def __init__(self, columns: Sequence[Column], empty: str, id: str | None = None) -> None:
        super().__init__(id=id)
        self.rows: list[Row] = []
        self.cursor = 0
        self._columns, self._empty = columns, empty
        self._loaded = False
        self._held = False  # until a key is pressed, the cursor stays at the top

    @property
    def current(self) -> Row | None:
        return self.rows[self.cursor] if self.rows else None

    @property
    def _height(self) -> int:
        return max(1, self.size.height - 1)

    def show(self, rows: list[Row], afresh: bool = False) -> None:
        """Replaces the rows. The cursor follows its row, or goes to the top if `afresh` is set."""
        before, was, top = self.rows, self.current, self.scroll_offset.y
        line, self.rows = self.cursor - top, rows
        self._held &= not afresh
        if not self._held:
            self.cursor = 0
        elif was and (self.cursor >= len(rows) or rows[self.cursor].key != was.key):
            nearest = max(0, min(self.cursor, len(rows) - 1))
            self.cursor = next((n for n, row in enumerate(rows) if row.key == was.key), nearest)
        if len(rows) != len(before) or not self._loaded:
            self._loaded, self.virtual_size = True, Size(0, len(rows) + 1)
            self.refresh()
        if afresh or (0 <= line < self._height and not 0 <= self.cursor - top < self._height):
            self._scroll(0 if afresh else self.cursor - line)
        for at in range(top, top + self._height):
            if rows[at : at + 1] != before[at : at + 1] or (at == self.cursor) != (
                at == top + line
            ):
                self._draw(at)
        if self.current != was:
            self.post_message(self.Moved())

    def action_move(self, step: int) -> None:
        self._draw(self.cursor)
        self.cursor, self._held = max(0, min(self.cursor + step, len(self.rows) - 1)), True
        self._draw(self.cursor)
        self._scroll(min(self.cursor, max(self.scroll_offset.y, self.cursor - self._height + 1)))
        self.post_message(self.Moved())

    def action_page(self, step: int) -> None:
        self.action_move(step * self._height)

    def action_end(self, last: bool) -> None:
        self.action_move(len(self.rows) * (1 if last else -1))

    def action_choose(self) -> None:
        if row := self.current:
            self._held = True
            self.post_message(self.Chosen(row))

    def on_click(self, event: events.Click) -> None:
        at = self.scroll_offset.y + event.y - 1
        if event.y and at < len(self.rows):
            self.action_choose() if at == self.cursor else self.action_move(at - self.cursor)

    def render_line(self, y: int) -> Strip:
        at, style = self.scroll_offset.y + y - 1, self.rich_style
        if y == 0:
            text = self._line([column.title for column in self._columns])
            style += self._style("header")
        elif at < len(self.rows):
            row = self.rows[at]
            text = self._line(row.cells)
            style += self._style("cursor" if at == self.cursor else row.tone)
        else:
            text = (self._empty if self._loaded else "Reading…") * (at == 0)
        return Strip([Segment(_fitted(f" {text}", self.size.width), style)])

    def _style(self, name: str) -> Style:
        return self.get_component_rich_style(f"rows--{name}") if name else Style()

    def _line(self, cells: Sequence[str]) -> str:
        width = self.size.width - 2
        kept = [pair for pair in zip(self._columns, cells, strict=True) if pair[0].needs <= width]
        left = width - sum(column.width + len(_GAP) for column, _ in kept)
        share = max(1, left // max(1, sum(not column.width for column, _ in kept)))
        return _GAP.join(
            _fitted(
                shown(cell, 4 * width).rjust(column.width * column.right), column.width or share
            )
            for column, cell in kept
        )

    def _draw(self, at: int) -> None:
        self.refresh(Region(0, at - self.scroll_offset.y + 1, self.size.width, 1))

    def _scroll(self, top: int) -> None:
        if top != self.scroll_offset.y:
            self.scroll_to(y=top, animate=False, immediate=True, force=True)


def _fitted(text: str, width: int) -> str:
    if cell_len(text) > width:
        return set_cell_size(text, max(0, width - 1)) + "…"
    return set_cell_size(text, width)
