"""The A4 page. Every part has a greatest height, and the plot takes what is left."""

from puc_core import __version__
from puc_host.station.report import pictures, wording
from puc_host.station.report.page import BLACK, GREY, WHITE, Box, Page
from puc_host.station.report.paper import Paper
from puc_host.station.report.pdf_tables import (
    LEFT_MM,
    WIDTH_MM,
    draw_field,
    draw_readings,
    draw_runs,
)
from puc_host.station.report.plot import draw_trace

_TOP_MM, _FOOTER_MM = 11, 275
_SIDE_MM = 46  # the column for the QR code and the photo
_SIDE_X_MM = LEFT_MM + WIDTH_MM - _SIDE_MM
_MAIN_MM = WIDTH_MM - _SIDE_MM - 4
_VERDICT_MM = 25
_FIELD_MM = 8.4
_PLOT_MM = (44, 112)  # the plot's least and greatest height
_FEW_NOTES = 6


def pdf_bytes(paper: Paper) -> bytes:
    page = Page()
    page.pdf.set_title(f"{paper.title} {paper.record.id}")
    page.pdf.set_creator(f"puc-controller {__version__}")
    y_mm = _heading(page, paper)
    side_y_mm = _side(page, y_mm, paper)
    y_mm = max(_particulars(page, _verdict(page, y_mm, paper), paper), side_y_mm) + 1.5
    y_mm = _cautions(page, y_mm, paper)
    y_mm = draw_readings(page, y_mm, paper)
    y_mm = draw_runs(page, y_mm, paper.record.fields.get("runs", []))
    y_mm = _notes(page, y_mm + 1.5, paper) + 1.5
    draw_trace(page, Box(LEFT_MM, y_mm, WIDTH_MM, min(_FOOTER_MM - y_mm, _PLOT_MM[1])), paper)
    _footer(page, paper)
    if paper.record.fields["simulated"]:
        _watermark(page)
    return bytes(page.pdf.output())


def _heading(page: Page, paper: Paper) -> float:
    page.text(Box(LEFT_MM, _TOP_MM, 85, 9), paper.title, 20, bold=True)
    page.text(Box(LEFT_MM, _TOP_MM + 10, 88, 4), wording.NOT_FORM_59, 8)
    centre = Box(LEFT_MM + 92, _TOP_MM, WIDTH_MM - 92, 8)
    used_mm = page.text(centre, paper.centre_name, 12, bold=True, align=1)
    address = centre._replace(y_mm=_TOP_MM + used_mm + 0.3, height_mm=16 - used_mm)
    page.text(address, paper.centre_address, 8.5, align=1)
    page.rule(LEFT_MM, _TOP_MM + 17, WIDTH_MM, BLACK)
    return _TOP_MM + 20


def _verdict(page: Page, y_mm: float, paper: Paper) -> float:
    """Draws the verdict. A fail is white on black, so the two differ from across a road."""
    stamp = Box(LEFT_MM, y_mm, 36, _VERDICT_MM)
    page.fill(stamp, WHITE if paper.passed else BLACK)
    page.frame(stamp, BLACK, 0.6)
    page.frame(stamp._replace(width_mm=_MAIN_MM), BLACK, 0.6)
    word, grey = ("PASS", BLACK) if paper.passed else ("FAIL", WHITE)
    page.text(Box(LEFT_MM, y_mm + 6.5, 36, 13), word, 28, True, grey, align=0.5)
    x_mm, width_mm, end_mm = LEFT_MM + 40, _MAIN_MM - 42, y_mm + _VERDICT_MM
    page.text(Box(x_mm, y_mm + 1.3, width_mm, 3), "Registration number", 6.5, grey=GREY)
    page.text(Box(x_mm, y_mm + 4, width_mm, 9), paper.mark, 20, bold=True)
    y_mm += 12.8
    y_mm += page.text(Box(x_mm, y_mm, width_mm, 4.5), paper.correction, 8)
    rest = Box(x_mm, y_mm + 0.5, width_mm, end_mm - y_mm - 1)
    if paper.passed:
        page.text(rest, paper.validity, 13, bold=True)
    else:
        page.text(rest, " ".join(paper.reasons), 10, bold=True)
    return end_mm + 2.5


def _particulars(page: Page, y_mm: float, paper: Paper) -> float:
    width_mm = _MAIN_MM / 3
    draw_field(page, Box(LEFT_MM, y_mm, width_mm, _FIELD_MM), "Date and time", paper.tested)
    serial = Box(LEFT_MM + width_mm, y_mm, 2 * width_mm, _FIELD_MM)
    draw_field(page, serial, "Serial number", paper.record.id)
    for index, (label, value) in enumerate(paper.particulars.items()):
        y_mm += _FIELD_MM * (index % 3 == 0)
        box = Box(LEFT_MM + index % 3 * width_mm, y_mm, width_mm, _FIELD_MM)
        draw_field(page, box, label, value)
    box = Box(LEFT_MM, y_mm + _FIELD_MM, _MAIN_MM, _FIELD_MM)
    draw_field(page, box, "MIL observation (engine warning lamp)", paper.mil)
    return y_mm + 2 * _FIELD_MM


def _side(page: Page, y_mm: float, paper: Paper) -> float:
    code = pictures.qr_image(paper.qr_text, 800)
    page.pdf.image(code, _SIDE_X_MM, y_mm - 2.5, _SIDE_MM + 2.5)  # its quiet zone is white
    box = Box(_SIDE_X_MM + 2.5, y_mm + _SIDE_MM + 1, _SIDE_MM - 2.5, 29)
    photo = pictures.photo(paper.photos, paper.record.header.get("photo_sha256") or "")
    if isinstance(photo, str):
        page.frame(box)
        inside = Box(box.x_mm + 2, box.y_mm + 12, box.width_mm - 4, 12)
        page.text(inside, photo, 8, grey=GREY, align=0.5)
    else:
        page.pdf.image(photo, *box, keep_aspect_ratio=True)
    return box.y_mm + box.height_mm


def _cautions(page: Page, y_mm: float, paper: Paper) -> float:
    if not paper.cautions:
        return y_mm
    inside = Box(LEFT_MM + 2, y_mm + 1, WIDTH_MM - 4, 13)
    height_mm = page.text(inside, paper.cautions, 9.5, bold=True) + 2
    page.frame(Box(LEFT_MM, y_mm, WIDTH_MM, height_mm), BLACK, 0.6)
    return y_mm + height_mm + 2.5


def _notes(page: Page, y_mm: float, paper: Paper) -> float:
    box = Box(LEFT_MM, y_mm, WIDTH_MM, _FOOTER_MM - _PLOT_MM[0] - y_mm)
    lines = paper.notes
    if len(lines) > _FEW_NOTES:
        lines = [
            "Notes: " + " ".join(line.removeprefix("Note: ") for line in lines[:-1]),
            lines[-1],
        ]
    return y_mm + page.text(box, lines, 8)


def _footer(page: Page, paper: Paper) -> None:
    fields = paper.record.fields
    lines = [
        f"Rules {fields['rules']}, version {paper.plan.rules.version}; limits for "
        f"{paper.plan.row.title}. A value equal to its limit passes. {wording.NOT_TYPE_APPROVED}",
        "The QR code is signed by the station. To check it offline: "
        "puc verify TEXT --station-key KEY",
        f"Record SHA-256 {paper.record.digest}",
    ]
    page.rule(LEFT_MM, _FOOTER_MM + 1, WIDTH_MM)
    page.text(Box(LEFT_MM, _FOOTER_MM + 2, WIDTH_MM, 10), lines, 7, grey=GREY)


def _watermark(page: Page) -> None:
    """Writes SIMULATED across the values, clear of the QR code."""
    with page.pdf.local_context(fill_opacity=0.13), page.pdf.rotation(35, 105, 160):
        page.text(Box(0, 140, 210, 42), "SIMULATED", 92, bold=True, align=0.5)
