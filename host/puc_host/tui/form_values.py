"""Converts what was typed into a form. An error names the field that it is about."""

import argparse
import re
from collections.abc import Callable
from datetime import date
from typing import TypeVar

from puc_host.common import india_time

T = TypeVar("T")
Form = dict[str, str]


class FieldError(ValueError):
    def __init__(self, field: str, text: str) -> None:
        super().__init__(text)
        self.field = field


def read(form: Form, field: str, convert: Callable[[str], T]) -> T | None:
    """Converts one field, or returns None if it is empty."""
    text = form.get(field, "").strip()
    try:
        return convert(text) if text else None
    except (ValueError, argparse.ArgumentTypeError) as error:
        raise FieldError(field, str(error)) from None


def need(form: Form, field: str, convert: Callable[[str], T], prompt: str) -> T:
    value = read(form, field, convert)
    if value is None:
        raise FieldError(field, prompt)
    return value


def month(text: str) -> str:
    """Reads a month such as 06/2018, 062018 or 2018-06, and returns it as 2018-06."""
    match = re.fullmatch(r"(?P<m>\d\d?)[-/. ]?(?P<y>(19|20)\d\d)", text)
    match = match or re.fullmatch(r"(?P<y>(19|20)\d\d)[-/. ](?P<m>\d\d?)", text)
    if not match or not 1 <= int(match["m"]) <= 12:
        raise ValueError("Give month and year, such as 06/2018")
    spelt = f"{int(match['y'])}-{int(match['m']):02}"
    if spelt > india_time.today().isoformat():
        raise ValueError("That month is still to come")
    return spelt


def day(text: str) -> date:
    """Reads a date with the day first, as on Indian papers, or with the year first."""
    parts = re.split(r"[-/. ]", text)
    parts = parts if len(parts[0]) == 4 else parts[::-1]
    if re.fullmatch(r"\d\d", parts[0]):  # a year of two digits, as the lists show it
        parts[0] = ("20" if parts[0] < "70" else "19") + parts[0]
    try:
        if len(parts) == 3 and 1900 <= int(parts[0]) < 2099:
            return date(*map(int, parts))
    except (ValueError, OverflowError):
        pass
    raise ValueError("Give day, month and year, such as 31/03/2026")


def mobile(text: str) -> str:
    match = re.fullmatch(r"(?:\+?91|0)?([0-9]{10})", re.sub(r"[\s-]", "", text))
    if not match:
        raise ValueError("A mobile number has ten digits")
    return match[1]
