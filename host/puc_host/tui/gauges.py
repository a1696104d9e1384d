"""A reading in large digits beside its limit, and the engine's speed beside its band."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalGroup
from textual.reactive import reactive
from textual.widget import Widget
from textual.widgets import Digits, Static

_DEFAULT_TOP_RPM = 5000


class Reading(VerticalGroup):
    def __init__(self, title: str, places: int) -> None:
        super().__init__()
        self.border_title = title
        self._places = places
        self._digits = Digits("-")
        self._limit = Static(markup=False)

    def compose(self) -> ComposeResult:
        yield self._digits
        yield self._limit

    def show(
        self, value: float | None, low: float | None = None, high: float | None = None
    ) -> None:
        """Shows a value with its limits. One outside them is marked in a word and in colour."""
        places = self._places
        self._digits.update("-" if value is None else f"{value:.{places}f}")
        over = value is not None and high is not None and round(value, places) > high
        under = value is not None and low is not None and round(value, places) < low
        if high is None:
            text = ""
        elif low is None:
            text = f"limit {high:.{places}f}"
        else:
            text = f"{low:.{places}f}-{high:.{places}f}"
        self._limit.update(text + " HIGH" * over + " LOW" * under, layout=False)
        self.set_class(over or under, "outside")


class RpmGauge(Widget):
    rpm = reactive(0)
    band_rpm: reactive[tuple[int, int] | None] = reactive(None)

    def render(self) -> Text:
        low, high = self.band_rpm or (0, 0)
        top_rpm = min(max(_DEFAULT_TOP_RPM if not high else 3000, (high // 1000 + 1) * 1000), 6000)
        end = f" {top_rpm} rpm"
        width = max(10, self.size.width - len(end) - 2)

        def cell(rpm: int) -> int:
            return min(width - 1, rpm * width // top_rpm)

        cells = ["─"] * width
        if high:
            cells[cell(low) : cell(high) + 1] = f"[{'=' * (cell(high) - cell(low) - 1)}]"
        cells[cell(self.rpm)] = "█"
        text = Text(f"0 {''.join(cells)}{end}", no_wrap=True)
        text.highlight_regex(r"[\[=\]]", "bold green")
        return text
