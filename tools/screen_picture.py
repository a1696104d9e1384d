"""A console's screen as plain text or as a picture, and the README's screenshot."""

import asyncio
import re
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw, ImageFont
from rich.cells import cell_len
from rich.color import Color
from textual.app import App
from textual.strip import Strip

from puc_host.demo.single_vehicle import demo_console
from puc_host.station.console.screens.live import LivePage
from puc_host.station.folder import Station
from tools.tables import DOCS

_CELL_WIDTH, _CELL_HEIGHT, _FONT_PX = 9, 18, 15


def _strips(app: App[Any]) -> list[Strip]:
    return app.screen._compositor.render_strips()


def screen_text(app: App[Any]) -> str:
    return "\n".join(strip.text.rstrip() for strip in _strips(app))


def save_picture(app: App[Any], path: Path) -> None:
    """Needs the font DejaVu Sans Mono."""
    fonts = [ImageFont.truetype(f"DejaVuSansMono{kind}.ttf", _FONT_PX) for kind in ("", "-Bold")]
    image = Image.new("RGB", (app.size.width * _CELL_WIDTH, app.size.height * _CELL_HEIGHT))
    draw = ImageDraw.Draw(image)
    for row, strip in enumerate(_strips(app)):
        x, y = 0, row * _CELL_HEIGHT
        for text, style, _ in strip:
            colours = (style.color, style.bgcolor) if style else (None, None)
            ink, paper = (tuple((c or Color.parse("black")).get_truecolor()) for c in colours)
            ink, paper = (paper, ink) if style and style.reverse else (ink, paper)
            draw.rectangle((x, y, x + cell_len(text) * _CELL_WIDTH, y + _CELL_HEIGHT), paper)
            for letter in text:
                draw.text((x, y), letter, ink, fonts[bool(style and style.bold)])
                x += cell_len(letter) * _CELL_WIDTH
    image.quantize(64).save(path, optimize=True)


def _measuring_high_idle(text: str) -> bool:
    return "Hold the speed" in text and bool(re.search(r"\b[6-9]\d%", text))


async def _at_high_idle(path: Path) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        demo_console(Station(folder), "petrol-pass", 0, 10) as app,
    ):
        async with app.run_test(size=(100, 34)) as pilot, asyncio.timeout(60):
            await pilot.pause(0.5)
            await pilot.press("enter")
            while not isinstance(app.screen, LivePage) or not _measuring_high_idle(
                screen_text(app)
            ):
                await pilot.pause(0.05)
            save_picture(app, path)


if __name__ == "__main__":
    asyncio.run(_at_high_idle(DOCS / "pictures" / "console.png"))
