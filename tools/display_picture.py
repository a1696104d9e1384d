"""Writes docs/pictures/display.png from the firmware's frame buffer during a roadside test.

Run it with `python -m tools.display_picture`. It needs MicroPython and the font DejaVu Sans.
"""

import tempfile
from contextlib import closing
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from puc_hil.boards.display_reader import Line, read_lines
from puc_hil.boards.firmware_process import BoardProcess, find_micropython
from puc_hil.boards.saved_flash import claim_board
from puc_hil.boards.wires import COLUMNS, OK, PAGES
from puc_hil.people.inspector import Inspector
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from puc_hil.usb_port import RigPort
from puc_host.board.link import BoardLink
from puc_host.settings.schema import Settings
from puc_host.station import docking
from puc_host.station.folder import Station
from puc_host.station.handover import enrol
from tools.tables import DOCS

# Each caption, with words that only its screen has. The last such screen of the test is drawn.
_SCREENS = {
    "The menu": "Test a vehicle",
    "A question on the class": "Emission stage",
    "Spelling the mark": "Registration",
    "The list before the start": "Outlets",
    "An instruction": "Hold the speed",
    "The verdict": "PASS",
}
_ABREAST, _ZOOM = 3, 2
_BEZEL_PX, _GAP_PX, _CAPTION_PX, _FONT_PX = 8, 14, 24, 15


def _frames(station: Station) -> dict[str, bytes]:
    """Has a simulated inspector make a leak test and test a car, and keeps the wanted frames."""
    if not (micropython := find_micropython()):
        raise SystemExit("The display's frame buffer needs MicroPython.")
    settings, scenario = Settings(operators=["Inspector 1"]), SCENARIOS["petrol-pass"]
    frames: dict[str, bytes] = {}
    with (
        claim_board(station.folder / "simulated-boards") as (flash, name),
        closing(Rig(scenario, BoardProcess(micropython, flash, name, scenario.config()), 0)) as rig,
    ):

        def look() -> list[Line]:
            lines = read_lines(rig.face.frame)
            for caption, words in _SCREENS.items():
                if any(line.text.startswith(words) for line in lines):
                    frames[caption] = bytes(rig.face.frame)
            return lines

        link, inspector = BoardLink(RigPort(rig, closes_rig=False), rig.now_s), Inspector(rig, look)
        enrol(link, station.keys, name)
        docking.set_up(link, settings)
        inspector.wait(1)
        inspector.choose("Leak test")
        inspector.sign_in()
        inspector.attend()
        inspector.press(OK)
        rig.load(scenario)
        inspector.test(scenario.order())
        inspector.wait(1)
        look()
    return frames


def _display(frame: bytes) -> Image.Image:
    """Draws a frame, in which a byte is 8 pixels of a column and its lowest bit is the top one."""
    image = Image.new("L", (COLUMNS, 8 * PAGES))
    for y in range(image.height):
        for x in range(image.width):
            image.putpixel((x, y), 255 * (frame[y // 8 * COLUMNS + x] >> y % 8 & 1))
    return image.resize((image.width * _ZOOM, image.height * _ZOOM), Image.Resampling.NEAREST)


def save_picture(frames: dict[str, bytes], path: Path) -> None:
    width, height = COLUMNS * _ZOOM + 2 * _BEZEL_PX, 8 * PAGES * _ZOOM + 2 * _BEZEL_PX
    across, down = width + _GAP_PX, height + _CAPTION_PX + _GAP_PX
    size = (_GAP_PX + across * _ABREAST, _GAP_PX + down * (len(_SCREENS) // _ABREAST))
    sheet = Image.new("L", size, "white")
    draw, font = ImageDraw.Draw(sheet), ImageFont.truetype("DejaVuSans.ttf", _FONT_PX)
    for index, caption in enumerate(_SCREENS):
        row, column = divmod(index, _ABREAST)
        x, y = _GAP_PX + column * across, _GAP_PX + row * down
        draw.text((x, y), caption, "black", font)
        y += _CAPTION_PX
        draw.rounded_rectangle((x, y, x + width, y + height), _BEZEL_PX, "black")
        sheet.paste(_display(frames[caption]), (x + _BEZEL_PX, y + _BEZEL_PX))
    sheet.save(path, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        save_picture(_frames(Station(folder)), DOCS / "pictures" / "display.png")
