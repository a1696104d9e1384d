"""An A4 page on which text stays inside the box that it is given."""

from typing import NamedTuple

from fpdf import FPDF

from puc_host.common.errors import printable
from puc_host.station.report import typeset
from puc_host.station.report.fonts import Font, Fonts, MissingFont

BLACK, GREY, RULE, SHADE, WHITE = 0, 85, 170, 238, 255
_SMALLEST_PT = 5.0
_LINE_MM_PER_PT = 0.44
_TALL_LINE_MM_PER_PT = 0.52  # Indian scripts have marks above and below
_ENCODING = "windows-1252"


class Box(NamedTuple):
    x_mm: float
    y_mm: float
    width_mm: float
    height_mm: float


class Page:
    """An A4 page drawn only in greys, for a centre's monochrome printer."""

    def __init__(self) -> None:
        self.pdf = FPDF(format="A4")
        self.pdf.core_fonts_encoding = _ENCODING
        self.pdf.alias_nb_pages("")  # or a typed {nb} would become the number of pages
        self.pdf.set_auto_page_break(False)
        self.pdf.c_margin = 0
        self.pdf.add_page()
        self._fonts = Fonts()
        self._families: dict[Font, str] = {}

    def text(
        self,
        box: Box,
        text: str | list[str],
        size_pt: float = 9,
        bold: bool = False,
        grey: int = BLACK,
        align: float = 0,
    ) -> float:
        """Draws text in a box, and returns the height used, in mm.

        To make it fit, the text is wrapped, then shrunk, then cut short. `align` runs from 0 (left)
        to 1 (right).
        """
        paragraphs = [typeset.clean(part) for part in ([text] if isinstance(text, str) else text)]
        tall = any(font for p in paragraphs for font, _ in typeset.runs(p, self._fonts, _ENCODING))
        while True:
            lines = self._wrap(paragraphs, box.width_mm, size_pt, bold)
            line_mm = size_pt * (_TALL_LINE_MM_PER_PT if tall else _LINE_MM_PER_PT)
            room = max(int(box.height_mm / line_mm), 1)
            if len(lines) <= room or size_pt <= _SMALLEST_PT:
                break
            size_pt = max(size_pt * 0.92, _SMALLEST_PT)
        if len(lines) > room:
            lines = [*lines[: room - 1], lines[room - 1][:-3] + "..."]
        self.pdf.set_text_color(grey)
        for index, line in enumerate(lines):
            spare_mm = box.width_mm - self._width_mm(line, size_pt, bold)
            self.pdf.set_xy(box.x_mm + align * spare_mm, box.y_mm + index * line_mm)
            for font, part in typeset.runs(line, self._fonts, _ENCODING):
                self._use(font, size_pt, bold)
                if part:
                    self.pdf.cell(h=line_mm, text=part)
        return len(lines) * line_mm

    def rule(self, x_mm: float, y_mm: float, width_mm: float, grey: int = RULE) -> None:
        self.pen(grey, 0.2)
        self.pdf.line(x_mm, y_mm, x_mm + width_mm, y_mm)

    def frame(self, box: Box, grey: int = RULE, line_mm: float = 0.2) -> None:
        self.pen(grey, line_mm)
        self.pdf.rect(*box)

    def fill(self, box: Box, grey: int = SHADE) -> None:
        self.pdf.set_fill_color(grey)
        self.pdf.rect(*box, style="F")

    def pen(self, grey: int, line_mm: float) -> None:
        self.pdf.set_draw_color(grey)
        self.pdf.set_line_width(line_mm)

    def _wrap(self, texts: list[str], width_mm: float, size_pt: float, bold: bool) -> list[str]:
        def fits(line: str) -> bool:
            return self._width_mm(line, size_pt, bold) <= width_mm

        return [line for text in texts if text for line in typeset.wrap(text, fits)]

    def _width_mm(self, line: str, size_pt: float, bold: bool) -> float:
        total_mm = 0.0
        for font, part in typeset.runs(line, self._fonts, _ENCODING):
            self._use(font, size_pt, bold)
            total_mm += self.pdf.get_string_width(part)
        return total_mm

    def _use(self, font: Font | None, size_pt: float, bold: bool) -> None:
        if font and font not in self._families:
            family = f"system{len(self._families)}"
            try:
                self.pdf.add_font(family, fname=font.path)
            except Exception as error:  # fontTools raises many kinds for a damaged file
                raise MissingFont(printable(f"cannot use the font {font.path}: {error}")) from None
            self._families[font] = family
        if font:
            self.pdf.set_font(self._families[font], "", size_pt)
        else:
            self.pdf.set_font("helvetica", "B" * bold, size_pt)
        self.pdf.set_text_shaping(font is not None)
