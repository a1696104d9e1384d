"""Records as CSV, XLSX or JSON Lines, written one at a time."""

import base64
import csv
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from puc_host.common.errors import printable
from puc_host.records.entry import Entry

_PLAIN = ("id", "time", "mark", "outcome", "reasons", "findings", "not_checked")
_VEHICLE = ("wheels", "fuel", "stage", "stroke", "made")
_JUDGED = ("idle_co_pct", "idle_hc_ppm", "high_idle_co_pct", "smoke_k_per_m")
_VALUES = (*_JUDGED, "lambda", "idle_rpm", "high_idle_rpm", "top_rpm")
_LIMITS = (*_JUDGED, "lambda_min", "lambda_max")
_ORIGIN = ("limits_status", "rules", "operator", "centre", "board", "number", "simulated")
_HOW = ("roadside", "time_source", "mil_read_by", "confirmed_by_operator", "reset_cause")
_OBD = ("vin", "mil", "dtcs", "km_with_mil", "km_since_clearing")
_COLLECTED = ("station", "received")
COLUMNS = (
    *_PLAIN,
    *_VEHICLE,
    *_VALUES,
    *(f"limit_{name}" for name in _LIMITS),
    *_ORIGIN,
    *("void", "corrected_mark", "notes"),
    *_HOW,
    *(f"obd_{name}" for name in (*_OBD, "incomplete")),
    *_COLLECTED,
)
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_LONGEST_CELL = 32_767  # Excel's limit


def write_jsonl(path: Path, entries: Iterable[Entry]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for entry in entries:
            line = entry.fields() | {"sealed": base64.b64encode(entry.sealed).decode()}
            file.write(json.dumps(line, separators=(",", ":")) + "\n")


def write_csv(path: Path, entries: Iterable[Entry]) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # Excel needs the mark
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(COLUMNS)
        for entry in entries:
            writer.writerow("'" + cell if _is_like_formula(cell) else cell for cell in _row(entry))


def write_xlsx(path: Path, entries: Iterable[Entry]) -> None:
    import xlsxwriter  # slow to load

    book = xlsxwriter.Workbook(path, {"constant_memory": True})
    sheet = book.add_worksheet("Records")
    sheet.freeze_panes(1, 1)
    sheet.set_column(0, 2, 26)
    sheet.set_column(3, len(COLUMNS), 16)
    sheet.write_row(0, 0, COLUMNS, book.add_format({"bold": True}))
    for number, entry in enumerate(entries, 1):
        for column, cell in enumerate(_row(entry)):
            if not isinstance(cell, str):
                sheet.write_number(number, column, cell)
            elif cell.startswith("<r>"):  # this writer would take it for ready-made XML
                sheet.write_string(number, column, " " + cell)
            elif cell:
                sheet.write_string(number, column, cell)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        sys.unraisablehook = lambda _: None  # its half-written zip fails again as it is collected
        raise error.args[0] from None  # the OSError behind it


WRITERS = {"csv": write_csv, "xlsx": write_xlsx, "jsonl": write_jsonl}


def collected_of(entry: Entry) -> dict[str, str]:
    """What the collector noted about a record. It is empty for a station's own record."""
    return {} if type(entry) is Entry else dict(entry.fields()["collected"])


def _is_like_formula(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)


def _row(entry: Entry) -> list[Any]:
    record = entry.record
    fields: dict[str, Any] = record.fields | {"mark": record.mark, "roadside": record.is_roadside}
    obd = fields.get("obd", {})
    collected = collected_of(entry)
    cells = [
        *map(fields.get, _PLAIN),
        *map(fields["vehicle"].get, _VEHICLE),
        *map(fields["values"].get, _VALUES),
        *map(fields["limits"].get, _LIMITS),
        *map(fields.get, _ORIGIN),
        entry.is_void,
        entry.mark if entry.mark != record.mark else "",
        [f"{note['kind']} by {note['who']}: {note['why']}" for note in entry.notes],
        *map(fields.get, _HOW),
        *map(obd.get, _OBD),
        obd.get("readiness", {}).get("incomplete"),
        *map(collected.get, _COLLECTED),
    ]
    return [_cell(cell) for cell in cells]


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return value
    return printable("; ".join(value) if isinstance(value, list) else value or "")[:_LONGEST_CELL]
