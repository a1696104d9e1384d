"""Numbers, bands and emission stages as people type them, in an option or a form."""

import argparse
import re
from collections.abc import Callable
from decimal import Decimal

from puc_host.common.errors import quoted

_NUMBER = re.compile(r"[+-]?(\d{1,12}(\.\d{0,30})?|\.\d{1,30})([eE][+-]?\d{1,2})?")
_STAGE_NUMBERS = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "vi": "6"}
# The window for setting idle in the Type II test, TAP-115/116 Part XIV ch. 9 2.5.2.5.
_BELOW_IDLE_RPM, _ABOVE_IDLE_RPM = 100, 250


def stage(text: str) -> str:
    squeezed = re.sub(r"[\W_]", "", text.lower())
    if squeezed in ("pre", "prebs", "prebs1", "prebsi", "prebharatstage"):
        return "pre"
    match = re.fullmatch(r"(?:bs|bharat|bharatstage|stage)?([12346]|i{1,3}|iv|vi)", squeezed)
    if not match:
        raise argparse.ArgumentTypeError(
            f"{quoted(text)} is not a stage: use pre, BS1, BS2, BS3, BS4 or BS6"
        )
    return "BS" + _STAGE_NUMBERS.get(match[1], match[1])


def scaled(scale: int, low: float, high: float) -> Callable[[str], int]:
    """An option's type: a decimal number within a range, as a scaled integer."""

    def read(text: str) -> int:
        if not _NUMBER.fullmatch(text.strip()):
            raise argparse.ArgumentTypeError(f"{quoted(text)} is not a number such as 1.25")
        if not low <= float(text) <= high:
            raise argparse.ArgumentTypeError(f"{text} is outside {low} to {high}")
        return round(Decimal(text) * scale)

    return read


def lambda_band(text: str) -> list[int]:
    ends = text.split("-")
    if len(ends) != 2:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a band such as 0.95-1.09")
    return [scaled(1000, 0, 10)(end) for end in ends]


def idle_band(text: str) -> list[int]:
    ends = [scaled(1, 0, 10000)(end) for end in text.split("-")]
    return [ends[0] - _BELOW_IDLE_RPM, ends[0] + _ABOVE_IDLE_RPM] if len(ends) == 1 else ends
