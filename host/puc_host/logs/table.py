"""From a file's bytes to the rows of its table, whatever saved it."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from puc_host.common.errors import InputError
from puc_host.common.files import marked_encoding, read_bounded
from puc_host.logs.ini import has_sections, ini_rows
from puc_host.logs.names import CHINESE, Names
from puc_host.logs.rows import FEWEST_HEADINGS, HEADER_WITHIN_ROWS, NO_HEADER, Row

_SEPARATORS = ",;\t|"
_LONGEST_HEADER = 20_000
_SMALLEST_TRACE = 3  # columns: time, speed and smoke
_INI_LINE = re.compile(r"[\w ]+=|[;#]\s")
_CODE_PAGES = ("cp1252", "gbk", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "cp950")
_GBK_SIGNS = [sign.encode("gbk") for names in (*CHINESE.values(), "λ℃") for sign in names]
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or a password-protected Excel file",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file",
}


def read_table(path: str, names: Names) -> Iterator[Row]:
    """Yields the row of column names, then every row below it."""
    data = read_bounded(path)
    if data.startswith(b"PK\x03\x04"):
        from puc_host.logs.workbook import workbook_rows  # openpyxl is slow to load

        return workbook_rows(path, data, names)
    for magic, kind in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise InputError(f"{path}: this is {kind}; save the table as CSV or XLSX")
    text = _decode(path, data, names)
    count, skipped, separator, line = _find_header(text, names)
    # A table may have INI sections above it, and an INI file may list its keys in one line.
    is_table = count >= _SMALLEST_TRACE and not _INI_LINE.match(line)
    if not is_table and has_sections(text):
        return ini_rows(path, text, names)
    if count < FEWEST_HEADINGS:
        raise InputError(f"{path}: {NO_HEADER}")
    return _text_rows(path, text, skipped, separator)


def _decode(path: str, data: bytes, names: Names) -> str:
    encoding = marked_encoding(data)
    head = data[:4000]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: damaged {encoding} text at byte {error.start}") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    page = _code_page(data, names)
    text = data.decode(page or "cp1252", errors="replace")
    return text if page else text.replace("ë", "λ")  # the lambda sign is Greek EB


def _code_page(data: bytes, names: Names) -> str | None:
    """Guesses a file's Windows code page from its column names, or gives None.

    Digits and separators are the same in every code page, so only the names can tell.
    """
    for name in names.given.values():
        for page in () if name.isascii() else _CODE_PAGES:
            with suppress(UnicodeEncodeError):
                if name.encode(page) in data:
                    return page
    return "gbk" if any(sign in data for sign in _GBK_SIGNS) else None


def _find_header(text: str, names: Names) -> tuple[int, int, str, str]:
    """Finds the line that names the most quantities.

    Returns how many it names, the number of lines above it, its separator, and the line itself.
    """
    best = (0, 0, ",", "")
    for skipped, line in enumerate(islice(io.StringIO(text, newline=None), HEADER_WITHIN_ROWS)):
        for separator in _SEPARATORS:
            if (count := names.count(line[:_LONGEST_HEADER].split(separator))) > best[0]:
                best = (count, skipped, separator, line)
    return best


def _text_rows(path: str, text: str, skipped: int, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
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
