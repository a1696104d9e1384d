"""From a table to samples. Every error names the file, the row and the cause."""

import re
import sys
from collections.abc import Iterator
from itertools import chain, islice

from puc_core.events import MIL_UNREAD, Sample
from puc_host.errors import InputError, quoted
from puc_host.logs import columns
from puc_host.logs.cells import DAY_MS, CellError, Column, decimal_mark
from puc_host.logs.columns import Quantity
from puc_host.logs.table import Row, read_table

_LOOKAHEAD_ROWS = 500
_NUMERIC = re.compile(r"\s*[+\-−]?[.,]?\d")
_SLOWEST_STEP_MS = 1500
_MOST_ROWS_AT_ONE_TIME = 100


def read_trace(path: str, smoke: bool) -> Iterator[Sample]:
    """Samples in order, with times counted from the first."""
    rows = read_table(path)
    number, headings = next(rows)
    used = _choose_columns(f"{path}, row {number}", headings, smoke)
    filled = (row for row in rows if any(str(cell).strip() for cell in row[1]))
    first = list(islice(filled, 1))
    if first and _take_units(f"{path}, row {first[0][0]}", first[0][1], used):
        first = []
    body = _data_rows(path, chain(first, filled), headings, used)
    ahead = list(islice(body, _LOOKAHEAD_ROWS))
    if not ahead:
        raise InputError(f"{path}: no readings below the column names in row {number}")
    mark = decimal_mark(cells[column.index] for _, cells in ahead for column in used)
    for column in used:
        column.mark = mark
    return _samples(path, chain(ahead, body), used)


def _choose_columns(where: str, headings: list[object], smoke: bool) -> list[Column]:
    """The columns that this test uses, time first."""
    found: dict[Quantity, list[Column]] = {}
    for index, heading in enumerate(headings):
        if known := columns.recognise(heading):
            found.setdefault(known[0], []).append(Column(index, quoted(heading), *known))
    times = found.get(columns.TIME, [])
    if counted := [column for column in times if column.unit not in ("", "hhmmss")]:
        found[columns.TIME] = counted  # elapsed seconds, beside a clock
    gases = [columns.CO, columns.HC, columns.CO2, columns.O2]
    density = columns.OPACITY if columns.OPACITY in found and columns.K not in found else columns.K
    needed = [columns.TIME, columns.RPM, *([density] if smoke else gases)]
    if missing := [quantity.title for quantity in needed if quantity not in found]:
        seen = ", ".join(quoted(heading, 20) for heading in headings[:12] if heading)
        kind = "a diesel's smoke test" if smoke else "a gas test"
        raise InputError(f"{where}: {kind} needs a column for {', '.join(missing)}; found {seen}")
    wanted = needed + [q for q in columns.OPTIONAL if not (smoke and q is columns.LAMBDA)]
    for quantity in wanted:
        if len(twins := found.get(quantity, [])) > 1:
            both = f"{twins[0].heading} and {twins[1].heading}"
            raise InputError(f"{where}: columns {both} both look like {quantity.title}; keep one")
    _warn_of_near_misses(where, headings, [q for q in wanted if q not in found])
    return [found[quantity][0] for quantity in wanted if quantity in found]


def _warn_of_near_misses(where: str, headings: list[object], absent: list[Quantity]) -> None:
    """An optional column under a name that we do not know would otherwise be lost in silence."""
    for heading in headings:
        words = re.split(r"[\W_]+", str(heading)[:80].casefold())
        for quantity in absent:
            if any(name in words for name in quantity.names):
                advice = f"is not used; if it holds {quantity.title}, give it that name"
                print(f"Warning: {where}: column {quoted(heading)} {advice}.", file=sys.stderr)


def _data_rows(
    path: str, rows: Iterator[Row], headings: list[object], used: list[Column]
) -> Iterator[Row]:
    """Leaves out rows that hold no reading: comments, section titles, footers, repeated names."""
    width = 1 + max(column.index for column in used)
    readings = [column.index for column in used[1:]]
    for number, cells in rows:
        if not any(_NUMERIC.match(str(cells[c.index])) for c in used if c.index < len(cells)):
            continue
        if len(cells) < width or any(str(cell).strip() for cell in cells[len(headings) :]):
            raise InputError(
                f"{path}, row {number}: {len(cells)} cells under {len(headings)} column names, "
                f"starting with {quoted(cells[0])}"
            )
        if any(cells[index] != "" for index in readings):
            yield number, cells


def _take_units(where: str, cells: list[object], used: list[Column]) -> bool:
    """Whether this is a row of units. If so they are applied, never ignored."""
    cells = cells + [""] * (max(column.index for column in used) + 1 - len(cells))
    if any(re.fullmatch(r"[\s+-]*[\d.,:]+\s*", str(cells[c.index])) for c in used[:2]):
        return False
    units = [columns.squeeze(cells[column.index]) for column in used]
    if not any(unit and unit in c.quantity.units for c, unit in zip(used, units, strict=True)):
        return False
    for column, unit in zip(used, units, strict=True):
        scales = column.quantity.units
        if unit not in scales or (unit and column.unit and scales[unit] != scales[column.unit]):
            raise InputError(
                f"{where}: {quoted(cells[column.index])} is not a unit for column {column.heading}"
            )
        column.unit = column.unit or unit
    return True


def _samples(path: str, rows: Iterator[Row], used: list[Column]) -> Iterator[Sample]:
    clock = _Clock(used[0])
    fields = [(column, column.quantity.field) for column in used]
    for number, cells in rows:
        sample = Sample(flags=MIL_UNREAD)
        try:
            for column, field in fields:
                setattr(sample, field, column.read(cells[column.index]))
            column = used[0]
            sample.t_ms = clock.elapsed_ms(sample.t_ms, number)
        except CellError as error:
            cell = quoted(cells[column.index])
            where = f"{path}, row {number}"
            raise InputError(f"{where}: {cell} in column {column.heading} {error}") from None
        yield sample
    if clock.slow_steps > clock.quick_steps:
        raise InputError(
            f"{path}, row {clock.first_slow_row}: most rows are over a second apart, and a trace "
            "needs one a second or more. If the time is in milliseconds, name its column t_ms"
        )


class _Clock:
    def __init__(self, column: Column) -> None:
        self._column = column
        self._last_ms: int | None = None
        self._elapsed_ms = 0
        self._repeats = 0
        self.slow_steps = self.quick_steps = self.first_slow_row = 0

    def elapsed_ms(self, time_ms: int, row: int) -> int:
        step_ms = 0 if self._last_ms is None else time_ms - self._last_ms
        if self._column.is_clock and step_ms < 60_000 - DAY_MS:
            step_ms += DAY_MS  # midnight
        if step_ms < 0:
            raise CellError("is earlier than the row before")
        self._repeats = 0 if step_ms else self._repeats + 1
        if self._repeats > _MOST_ROWS_AT_ONE_TIME:
            raise CellError(f"has not moved for {_MOST_ROWS_AT_ONE_TIME} rows")
        if step_ms > _SLOWEST_STEP_MS:
            self.slow_steps += 1
            self.first_slow_row = self.first_slow_row or row
        elif step_ms:
            self.quick_steps += 1
        self._last_ms = time_ms
        self._elapsed_ms += step_ms
        return self._elapsed_ms
