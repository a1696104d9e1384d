"""The page's tables. Each takes the height that it starts at and returns where it ends."""

from typing import Any

from puc_host.station.report.page import BLACK, GREY, Box, Page
from puc_host.station.report.paper import Paper

LEFT_MM, WIDTH_MM = 14, 182
_ROW_MM = 5.6
_COLUMNS = (("Pollutant", 66), ("Unit", 20), ("Limit", 36), ("Measured", 30), ("Result", 30))
_RUNS_A_ROW = 15
_RUN_MM = 4.2


def draw_readings(page: Page, y_mm: float, paper: Paper) -> float:
    page.fill(Box(LEFT_MM, y_mm, WIDTH_MM, _ROW_MM))
    rows = [([title for title, _ in _COLUMNS], True)]
    rows += [([r.label, r.unit, r.limit, r.value, r.remark], r.failed) for r in paper.readings]
    for cells, bold in rows:
        x_mm = LEFT_MM
        for text, (title, width_mm) in zip(cells, _COLUMNS, strict=True):
            box = Box(x_mm + 2, y_mm + 0.8, width_mm - 3, _ROW_MM - 1)
            page.text(box, text, 9.5, bold or title == "Measured")
            x_mm += width_mm
        y_mm += _ROW_MM
        page.rule(LEFT_MM, y_mm, WIDTH_MM)
    return y_mm + 1.5 + page.text(Box(LEFT_MM, y_mm + 1.5, WIDTH_MM, 8), paper.conditions, 8)


def draw_runs(page: Page, y_mm: float, runs: list[dict[str, Any]]) -> float:
    """Draws the peak of each smoke run, with a row for each outlet."""
    if not runs:
        return y_mm
    legend = "Each run's peak, 1/m. Boxed: judged. Plain: flushing or spare. In brackets: invalid."
    page.text(Box(LEFT_MM, y_mm + 1, WIDTH_MM, 4), legend, 8, grey=GREY)
    y_mm += 5
    width_mm = (WIDTH_MM - 14) / _RUNS_A_ROW
    for outlet in sorted({run["outlet"] for run in runs}):
        page.text(Box(LEFT_MM, y_mm + 0.3, 14, _RUN_MM), f"Outlet {outlet}", 8, grey=GREY)
        own = [run for run in runs if run["outlet"] == outlet]
        for index, run in enumerate(own):
            row, column = divmod(index, _RUNS_A_ROW)
            x_mm = LEFT_MM + 14 + column * width_mm
            box = Box(x_mm, y_mm + row * _RUN_MM + 0.3, width_mm - 0.8, _RUN_MM - 0.6)
            judged, text = run["role"] == "measured", f"{run['k_per_m']:.2f}"
            valid = judged or run["role"] in ("flushing", "counted", "extra")
            page.text(box, text if valid else f"({text})", 8, judged, align=0.5)
            if judged:
                page.frame(box, BLACK)
        y_mm += -(-len(own) // _RUNS_A_ROW) * _RUN_MM
    return y_mm


def draw_field(page: Page, box: Box, label: str, value: str) -> None:
    page.text(box._replace(height_mm=3), label, 6.5, grey=GREY)
    page.text(Box(box.x_mm, box.y_mm + 2.8, box.width_mm - 2, box.height_mm - 2.9), value, 9)
