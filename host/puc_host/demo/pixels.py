"""The board's frame buffer as text. A byte is 8 pixels of a column, the top one lowest."""

WIDTH, HEIGHT = 128, 64
_BLOCKS = " ▀▄█"
_BRAILLE = 0x2800
_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # left and right, from the top
_NIBBLES = [
    [sum(dot for bit, dot in enumerate(dots) if nibble >> bit & 1) for nibble in range(16)]
    for dots in _DOTS
]


def half_blocks(frame: bytes) -> str:
    """Draws the frame in half-block characters, as 128 columns and 32 rows."""
    return "\n".join(
        "".join(_BLOCKS[bits] for bits in _band(frame, y, 2)) for y in range(0, HEIGHT, 2)
    )


def braille(frame: bytes) -> str:
    """Draws the frame in braille characters, as 64 columns and 16 rows."""
    lefts, rights = _NIBBLES
    bands = (_band(frame, y, 4) for y in range(0, HEIGHT, 4))
    return "\n".join(
        "".join(chr(_BRAILLE + lefts[band[x]] + rights[band[x + 1]]) for x in range(0, WIDTH, 2))
        for band in bands
    )


def _band(frame: bytes, y: int, height: int) -> list[int]:
    page = frame[y // 8 * WIDTH :][:WIDTH]
    return [column >> y % 8 & (1 << height) - 1 for column in page]
