"""Ways to ask with four keys.

A dialog is a generator: it yields the rows to show, is sent the next key, or 0 when it is only
time to look again, and returns the answer, which is None for Back.
"""

from puc_firmware.roadside.keys import BACK, DOWN, OK, UP
from puc_firmware.roadside.screen import BLANK, INVERSE, PLAIN, ROWS, legible, spread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import TypeVar

    from puc_firmware.roadside.screen import Rows

    T = TypeVar("T")
    Dialog = Generator[Rows, int, T]

_END = ">"
_WHEEL = _END + "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_LONGEST_TEXT = 13


def _move(key: int) -> int:
    return (key == DOWN) - (key == UP)


def pick(
    title: "str | Callable[[], str]",
    labels: "list[str] | Callable[[], list[str]]",
    at: int = 0,
    subtitle: str = "",
) -> "Dialog[int | None]":
    """Lets the user choose from a list, and returns the index of the choice."""
    shown = ROWS - 2
    while True:
        texts = labels if isinstance(labels, list) else labels()
        first = max(0, min(at - shown // 2, len(texts) - shown))
        rows = [(PLAIN, title if isinstance(title, str) else title()), (PLAIN, subtitle)]
        for index in range(first, min(first + shown, len(texts))):
            rows.append((INVERSE if index == at else PLAIN, legible(texts[index])))
        key = yield rows
        if key in (OK, BACK):
            return at if key == OK else None
        at = (at + _move(key)) % len(texts)


def spell(title: str, text: str, guess: "Callable[[str], str]") -> "Dialog[str | None]":
    """Lets the user spell a text, choosing each letter from a wheel.

    `guess` gives the letter at which the wheel starts, from the text so far.
    """
    at = _WHEEL.index(guess(text))
    while True:
        if len(text) >= _LONGEST_TEXT:
            at = 0
        near = " ".join([_WHEEL[(at + step) % len(_WHEEL)] for step in range(-3, 4)])
        key = yield [
            (PLAIN, title),
            BLANK,
            (INVERSE, text + "[" + _WHEEL[at] + "]"),
            BLANK,
            (PLAIN, " " + near[:5] + "[" + near[6] + "]" + near[8:]),
            BLANK,
            (PLAIN, "OK: add  >: end" if at else "OK: end"),
            (PLAIN, "Back: rub out" if text else "Back: cancel"),
        ]
        at = (at + _move(key)) % len(_WHEEL)
        if key == BACK:
            if not text:
                return None
            text, at = text[:-1], _WHEEL.index(text[-1])
        elif key == OK and at:
            text += _WHEEL[at]
            at = _WHEEL.index(guess(text))
        elif key == OK and text:
            return text


def read(heading: "Rows", lines: "Rows | Callable[[], Rows]") -> "Dialog[None]":
    """Shows lines that scroll under a fixed heading, until OK or Back is pressed."""
    first, room = 0, ROWS - len(heading)
    while True:
        every = lines if isinstance(lines, list) else lines()
        rows = heading + every[first : first + room]
        if first + room < len(every):
            rows[-1] = (PLAIN, spread("", "more v"))
        key = yield rows
        if key in (OK, BACK):
            return
        first = max(0, min(first + _move(key), len(every) - room))
