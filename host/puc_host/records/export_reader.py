"""Reads a JSON Lines export back, a line at a time."""

import base64
import io
import json
from collections.abc import Iterator
from typing import Any, BinaryIO

from puc_host.common.files import marked_encoding
from puc_host.records.record import Record, RecordError

_LONGEST_LINE = 1_000_000


def export_lines(file: BinaryIO) -> Iterator[tuple[int, str]]:
    """Yields each line that is not blank, with its number. An overlong line is cut short."""
    encoding = marked_encoding(file.read(4)) or "utf-8-sig"
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, errors="replace")
    number = 0
    while line := text.readline(_LONGEST_LINE):
        number += 1
        rest = line
        while rest and not rest.endswith("\n"):
            rest = text.readline(_LONGEST_LINE)
        if line.strip():
            yield number, line


def open_line(line: str) -> tuple[Record, dict[str, Any]]:
    """The sealed record in an export's line, and the fields that the line gives beside it.

    Unsealed fields that a station or a collector added are left out.
    """
    try:
        fields = json.loads(line, object_pairs_hook=_without_repeats)
        text = fields.pop("sealed")
        sealed = base64.b64decode(text, validate=True)
        if base64.b64encode(sealed).decode() != text:
            raise ValueError
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise RecordError("it is not a JSON object with sealed bytes") from None
    fields.pop("notes", None)
    fields.pop("collected", None)
    return Record(sealed), fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Builds a JSON object, refusing a repeated key: a person and a parser might differ on it."""
    fields = dict(pairs)
    if len(fields) != len(pairs):
        raise ValueError
    return fields
