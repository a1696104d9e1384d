"""Reads the display as a person would: from its pixels."""

import subprocess
from dataclasses import dataclass
from functools import cache

from puc_hil.boards.firmware_process import find_micropython
from puc_hil.boards.wires import COLUMNS, PAGES

_LETTERS = "".join(map(chr, range(32, 127)))
_DRAW_FONT = f"""
import framebuf
cells = bytearray({8 * len(_LETTERS)})
framebuf.FrameBuffer(cells, len(cells), 8, framebuf.MONO_VLSB).text({_LETTERS!r}, 0, 0, 1)
print(cells.hex())
"""
_UNREADABLE = "\ufffd"


@dataclass(frozen=True)
class Line:
    text: str
    inverse: bool = False


@cache
def _font() -> dict[bytes, str]:
    """The letter for each 8 by 8 cell of MicroPython's font, which is the same on every port."""
    micropython = find_micropython()
    if micropython is None:
        raise OSError("reading the display needs micropython, for its font")
    done = subprocess.run(
        [micropython, "-c", _DRAW_FONT], capture_output=True, check=True, timeout=20
    )
    cells = bytes.fromhex(done.stdout.decode())
    return {cells[8 * at : 8 * at + 8]: letter for at, letter in enumerate(_LETTERS)}


def read_lines(frame: bytes | bytearray) -> list[Line]:
    """A line for each row. Large letters stand on their upper row; a bar reads as empty."""
    pages = [bytes(frame[row * COLUMNS : (row + 1) * COLUMNS]) for row in range(PAGES)]
    lines = []
    for page, below in zip(pages, [*pages[1:], bytes(COLUMNS)], strict=True):
        readings = (
            Line(_letters(page)),
            Line(_letters(bytes(255 - column for column in page)), inverse=True),
            Line(_letters(_halved(page, below)).strip()),
        )
        lines.append(next((line for line in readings if _UNREADABLE not in line.text), Line("")))
    return lines


def _letters(page: bytes) -> str:
    cells = (page[at : at + 8] for at in range(0, len(page), 8))
    return "".join(_font().get(cell, _UNREADABLE) for cell in cells).rstrip()


def _halved(top: bytes, bottom: bytes) -> bytes:
    """Shrinks two rows of large letters to one row of ordinary ones.

    Large letters are centred, so an odd number of them starts half a cell in.
    """
    tall = [upper | lower << 8 for upper, lower in zip(top[::2], bottom[::2], strict=True)]
    page = bytes(sum((column >> 2 * y & 1) << y for y in range(8)) for column in tall)
    return page if _UNREADABLE not in _letters(page) else page[4:-4]
