"""The paper as ESC/POS for a 58 mm printer, using only commands that the cheapest ones have."""

import os
import shutil

from escpos import capabilities
from escpos.printer import Dummy
from PIL import Image

from puc_host.station.report import pictures, typeset, wording
from puc_host.station.report.fonts import Fonts
from puc_host.station.report.paper import Paper
from puc_host.station.report.raster import Raster
from puc_host.station.report.readings import Reading

COLUMNS = 32
PAPER_DOTS = 384
_STRIP_DOTS = 128  # a small printer has a small buffer

# python-escpos makes a new temporary folder each time that it is imported, and leaves it behind.
if "ESCPOS_CAPABILITIES_PICKLE_DIR" not in os.environ:
    shutil.rmtree(capabilities.pickle_dir, ignore_errors=True)


def slip_bytes(paper: Paper) -> bytes:
    slip = _Slip()
    for text, bold in ((paper.centre_name, True), (paper.centre_address, False)):
        slip.text(text, bold=bold, centred=True)
    slip.rule()
    slip.text(paper.title.upper(), bold=True, centred=True)
    slip.text(wording.NOT_FORM_59, centred=True)
    slip.rule()
    for caution in paper.cautions:
        slip.text(caution, bold=True)
        slip.rule()
    slip.text(paper.mark, large=True, centred=True)
    slip.text(paper.correction, centred=True)
    slip.text("PASS" if paper.passed else "FAIL", large=True, centred=True)
    for text in (paper.validity, *paper.reasons):
        slip.text(text, bold=True, centred=True)
    slip.rule()
    for reading in paper.readings:
        _reading(slip, reading)
    slip.rule()
    for label, value in ({"Tested": paper.tested} | paper.particulars).items():
        if value != wording.BLANK:
            slip.pair(label, value)
    conditions = paper.conditions if paper.plan.type_ii else []
    for text in (f"MIL: {paper.mil}", *conditions, *paper.notes):
        slip.text(text)
    slip.rule()
    slip.code(paper.qr_text)
    slip.text(paper.record.id, centred=True)
    slip.text(wording.NOT_TYPE_APPROVED, centred=True)
    slip.text("*** SIMULATED ***" * paper.record.fields["simulated"], bold=True, centred=True)
    return slip.finish()


def _reading(slip: "_Slip", reading: Reading) -> None:
    measured = reading.value != wording.BLANK
    value = f"{reading.value} {reading.unit}".strip() if measured else "not measured"
    slip.pair(reading.label, value, bold=True)
    if reading.limit != wording.BLANK:
        remark = reading.remark if reading.failed else "ok" * measured
        slip.pair(f" limit {reading.limit} {reading.unit}", remark, bold=reading.failed)


class _Slip:
    def __init__(self) -> None:
        self._printer = Dummy(profile="POS-5890")
        self._printer.hw("INIT")
        self._fonts, self._raster = Fonts(), Raster()

    def text(
        self, text: str, bold: bool = False, large: bool = False, centred: bool = False
    ) -> None:
        """Prints text. All but printable ASCII goes as an image, since code pages differ."""
        text = typeset.clean(text.replace("°", ""))
        runs = self._runs(text)
        if any(font for font, _ in runs):
            self._printer.set(align="left")
            for line in typeset.wrap(text, self._fits_as_dots):
                self._printer.image(self._raster.line(self._runs(line), PAPER_DOTS, centred))
        elif text:
            columns = COLUMNS // 2 if large else COLUMNS
            plain = "".join(part for _, part in runs)
            lines = typeset.wrap(plain, lambda line: len(line) <= columns)
            self._lines(lines, bold, large, centred)

    def pair(self, label: str, value: str, bold: bool = False) -> None:
        label, value = label.rstrip(), typeset.clean(value)
        if not value.isascii() or len(value) > COLUMNS:
            self.text(f"{label}: {value}", bold)
        elif len(label) + len(value) + 2 > COLUMNS:
            self._lines([label, value.rjust(COLUMNS)], bold)
        else:
            self._lines([label + value.rjust(COLUMNS - len(label))], bold)

    def rule(self) -> None:
        self._lines(["-" * COLUMNS])

    def code(self, text: str) -> None:
        self._printer.set(align="left")
        image = pictures.qr_image(text, PAPER_DOTS)
        # python-escpos's own centring adds a black bar to an image that is sent in strips.
        centred = Image.new("1", (PAPER_DOTS, image.height), "white")
        centred.paste(image, ((PAPER_DOTS - image.width) // 2, 0))
        self._printer.image(centred, fragment_height=_STRIP_DOTS)

    def finish(self) -> bytes:
        self._lines([""] * 4)  # past the tear bar: these printers have no cutter
        return bytes(self._printer.output)

    def _lines(
        self, lines: list[str], bold: bool = False, large: bool = False, centred: bool = False
    ) -> None:
        size = {"double_width": large, "double_height": large, "normal_textsize": not large}
        self._printer.set(align="center" if centred else "left", **size)
        self._printer.set(bold=bold or large)
        self._printer.text("".join(line + "\n" for line in lines))

    def _runs(self, text: str) -> list[typeset.Run]:
        return typeset.runs(text, self._fonts, "ascii")

    def _fits_as_dots(self, line: str) -> bool:
        return self._raster.width_dots(self._runs(line)) <= PAPER_DOTS
