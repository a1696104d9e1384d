"""A screen is a list of rows, each a style and a text. They are painted one to a turn."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from puc_firmware.ports import Panel

    Rows = list[tuple[int, str]]

ROWS = 8
COLUMNS = 16

PLAIN = 0
INVERSE = 1
BAR = 2  # the text is a percentage
BIG_TOP = 3  # eight letters at twice the size take two rows
BIG_BOTTOM = 4

BLANK = (PLAIN, "")


class Screen:
    """Paints the rows that have changed, one in each turn of the loop.

    A whole frame takes an I2C display 25 ms, which is too long to leave the instruments.
    """

    def __init__(self, panel: "Panel") -> None:
        self._panel = panel
        self._wanted: Rows = []
        self._shown: list[tuple[int, str] | None] = [None] * ROWS
        self._row = ROWS

    def set(self, rows: "Rows") -> None:
        self._wanted, self._row = rows, 0

    def paint(self) -> None:
        while self._row < ROWS:
            row = self._row
            self._row += 1
            wanted = self._wanted[row] if row < len(self._wanted) else BLANK
            if wanted != self._shown[row]:
                self._shown[row] = wanted
                if not self._panel.show(row, wanted[0], wanted[1]):
                    self._shown, self._row = [None] * ROWS, ROWS  # all again, once it is back
                return


def wrap(text: str) -> "Rows":
    lines = [""]
    for word in text.split():
        if lines[-1] and len(lines[-1]) + len(word) >= COLUMNS:
            lines.append("")
        lines[-1] += " " + word if lines[-1] else word
    return [(PLAIN, line) for line in lines if line]


def spread(left: str, right: str) -> str:
    left = left[: COLUMNS - len(right) - 1]
    return left + " " * (COLUMNS - len(left) - len(right)) + right


def legible(text: str) -> str:
    """The text cut to one row, with `?` for all but ASCII, which is all that the font has."""
    return "".join([letter if " " <= letter <= "~" else "?" for letter in text[:COLUMNS]])


def decimal(milli: int, decimals: int) -> str:
    """Formats thousandths with this many decimals. With none, the number is not scaled."""
    return f"{milli // 1000}." + f"{milli % 1000:03d}"[:decimals] if decimals else str(milli)
