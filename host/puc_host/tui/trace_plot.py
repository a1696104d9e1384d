"""A plot of CO or smoke against time, with its limit. CO2 or rpm is on the right-hand scale."""

from collections import deque
from typing import Any

from textual_plotext import PlotextPlot

_MOST_POINTS = 12_000
_DRAWN_POINTS = 400
_DASHES = 20


class TracePlot(PlotextPlot):
    def __init__(self, smoke: bool, span_s: float | None = None) -> None:
        super().__init__()
        self._span_s = span_s
        self._names = ("k_per_km", "rpm") if smoke else ("co_mpct", "co2_mpct")
        self._points: deque[tuple[float, float, float]] = deque(maxlen=_MOST_POINTS)
        self.border_title = "▞ smoke 1/m  • rpm" if smoke else "▞ CO %  • CO2 %"

    def add(self, t_ms: int, readings: dict[str, Any]) -> None:
        if t_ms < 0:
            return  # a check that was made between vehicles
        main, side = (max(0, readings[name]) for name in self._names)
        self._points.append(
            (t_ms / 1000, main / 1000, side / (1 if "rpm" in self._names else 1000))
        )
        while self._span_s and self._points[0][0] < t_ms / 1000 - self._span_s:
            self._points.popleft()

    def draw(self, limit: float | None) -> None:
        points = [*self._points]
        plot: Any = self.plt  # its annotations have the wrong type for `yside`
        plot.clear_data()
        if points:
            # Thinned by taking each stretch's highest, so that no peak is lost.
            stride = 1 + len(points) // _DRAWN_POINTS
            parts = (points[at : at + stride] for at in range(0, len(points), stride))
            times, main, side = zip(*(max(part, key=lambda p: p[1]) for part in parts), strict=True)
            start_s = points[0][0]
            end_s = max(points[-1][0], start_s + (self._span_s or 1))
            top = 1.1 * max(0.1, *main, limit or 0)
            side_top = max(5000 if "rpm" in self._names else 20, round(max(side)))
            plot.scatter(times, side, marker="dot", color="gray", yside="right")
            if limit:
                # In the trace's own marker, or a value just under it could be drawn above it.
                dashes = [start_s + (end_s - start_s) * at / _DASHES for at in range(_DASHES + 1)]
                plot.scatter(dashes, [limit] * len(dashes), marker="hd", color="red+")
            plot.plot(times, main, marker="hd", color="cyan")
            ticks = [0, limit] if limit else [0, top]
            plot.yticks(ticks, [f"{tick:.2f}" for tick in ticks])
            plot.yticks([0, side_top], ["0 ", f"{side_top} "], yside="right")
            plot.ylim(0, top)
            plot.ylim(0, side_top, yside="right")
            plot.xlim(start_s, end_s)
            moments = [start_s + (end_s - start_s) * part / 2 for part in range(3)]
            plot.xticks(moments, [f"{moment:.0f}s" for moment in moments])
        plot.frame(False)
        self.refresh()
