"""From one cell to a scaled integer. A cell that could mean two things is an error."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from puc_core.events import MIL_LIT, MIL_UNREAD
from puc_host.logs import columns
from puc_host.logs.columns import Quantity, squeeze

DAY_MS = 86_400_000

_NUMBER = re.compile(r"([+-]?)([\d.,]*\d[\d.,]*(?: \d{3}[\d.,]*)*)(e[+-]?\d{1,2})? ?(\D.*)?", re.I)
_COULD_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"\d+\.?\d*|\.\d+")
_DATE = r"(?:[a-z]{3,9},? )?\w{1,9}[-/. 年] ?\w{1,9}[-/. 月,] ?\d{1,4}日?,?[ T_] ?"
_CLOCK = re.compile(
    f"(?:{_DATE})?"
    r"(?:(\d{1,2}):)?(\d{1,2}):([0-5]\d(?:[.,]\d{1,9})?)"
    r" ?([ap]m)?(?:z|[+-]\d\d:?\d\d)?",
    re.I,
)
_LONGEST_CELL = 60
_LAMP = dict.fromkeys(("1", "1.0", "1,0", "on", "true", "yes", "y", "flashing"), MIL_LIT)
_LAMP |= dict.fromkeys(("0", "0.0", "0,0", "off", "false", "no", "n"), 0)
_NO_VALUE = ("", "-", "--", "---", "n/a", "na", "nan", "#n/a", "null", "none")
_MOST_REMEMBERED = 100_000


class CellError(ValueError):
    """A cell that cannot be read. Its text completes the sentence `'cell' in column X ...`."""


def decimal_mark(cells: Iterable[object]) -> str:
    """The decimal point or comma of the first cell that can be read only one way, or ""."""
    for cell in cells:
        match = _NUMBER.fullmatch(_tidy(cell)) if isinstance(cell, str) else None
        digits = match[2] if match else ""
        marks: list[str] = re.findall("[.,]", digits)
        if marks and marks.count(marks[-1]) == 1 and not _COULD_BE_THOUSANDS.fullmatch(digits):
            return marks[-1]
    return ""


def is_blank(cell: object) -> bool:
    return _tidy(cell).lower() in _NO_VALUE


def is_clock_time(cell: object) -> bool:
    return bool(_CLOCK.fullmatch(_tidy(cell)))


class Column:
    def __init__(self, index: int, heading: str, quantity: Quantity, unit: str) -> None:
        self.index = index
        self.heading = heading
        self.quantity = quantity
        self.unit = unit
        self.mark = ""
        self.is_clock = False
        self.optional = False  # whether a cell may be empty
        self._known: dict[object, int] = {}  # readings repeat, and this is the slow part

    def read(self, cell: object) -> int:
        value = self._known.get(cell)
        if value is None:
            value = self._convert(cell)
            if len(self._known) < _MOST_REMEMBERED:
                self._known[cell] = value
        return value

    def _convert(self, cell: object) -> int:
        quantity, text = self.quantity, _tidy(cell)
        if text.lower() in _NO_VALUE:
            if not self.optional:
                raise CellError("has no value")
            return MIL_UNREAD if quantity is columns.MIL else 0
        if quantity is columns.MIL:
            if text.lower() not in _LAMP:
                raise CellError("is not 0 or 1, on or off")
            return _LAMP[text.lower()]
        if quantity is columns.TIME and ":" in text:
            self.is_clock = True
            return _clock_ms(text)
        number = cell if isinstance(cell, Decimal) else self._number(text)
        if not number.is_finite():
            raise CellError("is not a number")
        scale = quantity.units[self.unit]
        value = round(number * scale)
        if quantity is columns.RPM and value < 0:
            return value  # a tachometer with no signal, of which the reader warns
        if quantity is not columns.TIME and not quantity.low <= value <= quantity.high:
            low, high = float(quantity.low / scale), float(quantity.high / scale)
            raise CellError(f"is impossible: {quantity.title} can be {low:g} to {high:g}")
        return value

    def _number(self, text: str) -> Decimal:
        match = _NUMBER.fullmatch(text)
        if not match:
            raise CellError("is not a number")
        sign, digits, exponent, unit = match.groups("")
        units = self.quantity.units
        if unit and (not squeeze(unit) or units.get(squeeze(unit)) != units[self.unit]):
            raise CellError("is not a number in this column's unit")
        return Decimal(sign + self._with_point(digits) + exponent)

    def _with_point(self, digits: str) -> str:
        if digits.isdigit():
            return digits
        if not self.mark:
            raise CellError("could have a decimal mark or a thousands mark")
        whole, mark, fraction = digits.partition(self.mark)
        if whole and not whole.isdigit():
            # Only where thousands are usual: a lambda of 1,003 among decimal points is a slip.
            grouped = re.fullmatch(r"[1-9]\d{0,2}([ .,])\d{3}(\1\d{3})*", whole)
            if not grouped or not (
                self.quantity.units[self.unit] <= 1 or grouped[1] == " " or mark
            ):
                raise CellError(f"does not fit the file's decimal mark, which is '{self.mark}'")
            whole = re.sub(r"\D", "", whole)
        plain = f"{whole}.{fraction}"
        if not _PLAIN.fullmatch(plain):
            raise CellError("is not a number")
        return plain


def _tidy(cell: object) -> str:
    text = str(cell).strip()
    if len(text) > _LONGEST_CELL:
        return "?"
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


def _clock_ms(text: str) -> int:
    """The time of day in a cell. Any date is ignored, so its order need not be guessed."""
    match = _CLOCK.fullmatch(text)
    if not match:
        raise CellError("is not a time such as 12.5 or 14:03:27")
    hours, minutes, seconds, half_day = match.groups("")
    hour = int(hours or 0)
    if half_day:
        hour = hour % 12 + 12 * (half_day.lower() == "pm")
    return 60_000 * (60 * hour + int(minutes)) + round(Decimal(seconds.replace(",", ".")) * 1000)
