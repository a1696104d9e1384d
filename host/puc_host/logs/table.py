"""From a file's bytes to the rows of its table, whatever saved it."""

import codecs
import csv
import io
from collections.abc import Iterator
from itertools import islice

from puc_host.errors import InputError
from puc_host.files import marked_encoding, read_bounded
from puc_host.logs.columns import count_recognised

Row = tuple[int, list[object]]  # numbered as an editor or a spreadsheet shows it

HEADER_WITHIN_ROWS = 200
FEWEST_HEADINGS = 2
NO_HEADER = (
    "no row of column names found in the first 200 rows; a trace needs t_s and rpm, then "
    "co_pct, hc_ppm, co2_pct and o2_pct, or k_per_m"
)

_SEPARATORS = ",;\t|"
_LONGEST_HEADER = 20_000
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or a password-protected Excel file",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file",
}


def read_table(path: str) -> Iterator[Row]:
    """The row of column names, then every row below it."""
    data = read_bounded(path)
    if data.startswith(b"PK\x03\x04"):
        from puc_host.logs.workbook import workbook_rows  # openpyxl is slow to load

        return workbook_rows(path, data)
    for magic, kind in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"{path}: this is {kind}; save the table as CSV or XLSX")
    return _text_rows(path, _decode(path, data))


def _decode(path: str, data: bytes) -> str:
    encoding = marked_encoding(data)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: damaged {encoding} text at byte {error.start}") from None
    # Digits and separators are the same in every Windows code page, so which one it is can
    # change only the look of a title. The lambda sign is the exception: it is Greek EB.
    text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("ë", "λ")


def _text_rows(path: str, text: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    best = (0, 0, ",")
    for skipped, line in enumerate(islice(lines, HEADER_WITHIN_ROWS)):
        for separator in _SEPARATORS:
            cells: list[object] = [*line[:_LONGEST_HEADER].split(separator)]
            if (count := count_recognised(cells)) > best[0]:
                best = (count, skipped, separator)
    count, skipped, separator = best
    if count < FEWEST_HEADINGS:
        raise InputError(f"{path}: {NO_HEADER}")
    lines.seek(0)
    reader = csv.reader(
        islice(lines, skipped, None), delimiter=separator, skipinitialspace=True, strict=True
    )
    number = skipped + 1
    try:
        for row in reader:
            yield number, [*row]
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {number}: a stray quote or a huge cell ({error})") from None
