"""Draws a row of the screen into a 128 by 64 frame buffer."""

import framebuf

from puc_firmware.roadside.screen import BAR, BIG_BOTTOM, BIG_TOP, INVERSE

WIDTH = 128


def draw(frame: framebuf.FrameBuffer, row: int, style: int, text: str) -> None:
    top, paper = 8 * row, int(style == INVERSE)
    frame.fill_rect(0, top, WIDTH, 8, paper)
    if style == BAR:
        frame.rect(0, top + 1, WIDTH, 6, 1)
        frame.fill_rect(0, top + 1, WIDTH * int(text) // 100, 6, 1)
    elif style in (BIG_TOP, BIG_BOTTOM):
        _draw_half(frame, top, text[:8], 4 * (style == BIG_BOTTOM))
    else:
        frame.text(text, 0, top, 1 - paper)


def _draw_half(frame: framebuf.FrameBuffer, top: int, text: str, first_line: int) -> None:
    columns = bytearray(8 * len(text))
    framebuf.FrameBuffer(columns, len(columns), 8, framebuf.MONO_VLSB).text(text, 0, 0, 1)
    left = WIDTH // 2 - len(columns)
    for x, column in enumerate(columns):
        for y in range(4):
            if column >> (first_line + y) & 1:
                frame.fill_rect(left + 2 * x, top + 2 * y, 2, 2, 1)
