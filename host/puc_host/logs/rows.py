"""What every kind of file is turned into: numbered rows, with the column names first."""

import sys

Row = tuple[int, list[object]]  # numbered as an editor or a spreadsheet shows it

HEADER_WITHIN_ROWS = 200
FEWEST_HEADINGS = 2
NO_HEADER = (
    "no row of column names found in the first 200 rows; a trace needs t_s and rpm, then "
    "co_pct, hc_ppm, co2_pct and o2_pct, or k_per_m. Give other names as --column rpm=NAME"
)


def warn(path: str, row: int, text: str) -> None:
    print(f"Warning: {path}, row {row}: {text}.", file=sys.stderr)
