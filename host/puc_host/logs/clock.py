"""From a log's time stamps to the time since its first row."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from puc_core.events import Sample
from puc_host.common.errors import InputError, quoted
from puc_host.logs.cells import DAY_MS, Column
from puc_host.logs.rows import warn

_SLOWEST_STEP_MS = 1500
_MOST_ROWS_AT_ONE_TIME = 100
_MOST_BAD_STAMPS = 10
_MIDNIGHT_MS = DAY_MS - 60_000  # a longer step on a clock has crossed midnight


class Stamped(NamedTuple):
    row: int
    cells: list[object]
    sample: Sample


class Clock:
    def __init__(self, path: str, column: Column) -> None:
        self._path, self._column = path, column
        self._bad_stamps = 0

    def timed(self, rows: Iterable[Stamped]) -> Iterator[Stamped]:
        last_ms: int | None = None
        elapsed_ms = repeats = slow_steps = quick_steps = first_slow_row = 0
        for each in self._in_order(rows):
            step_ms = 0 if last_ms is None else self._step_ms(last_ms, each.sample.t_ms)
            repeats = 0 if step_ms else repeats + 1
            if repeats > _MOST_ROWS_AT_ONE_TIME:
                raise self._error(each, f"has not moved for {_MOST_ROWS_AT_ONE_TIME} rows")
            if step_ms > _SLOWEST_STEP_MS:
                slow_steps += 1
                first_slow_row = first_slow_row or each.row
            elif step_ms:
                quick_steps += 1
            last_ms, elapsed_ms = each.sample.t_ms, elapsed_ms + step_ms
            each.sample.t_ms = elapsed_ms
            yield each
        if slow_steps > quick_steps:
            raise InputError(
                f"{self._path}, row {first_slow_row}: most rows are over a second apart, and a "
                "trace needs one a second or more. If the time is in milliseconds, name its "
                "column t_ms"
            )

    def _in_order(self, rows: Iterable[Stamped]) -> Iterator[Stamped]:
        """Yields the rows, mending any single time stamp that is out of order.

        It holds two rows back, since only their neighbours show which of the two is wrong.
        """
        before_ms: int | None = None
        first = second = None
        for after in chain(rows, [None]):
            if first and second and self._step_ms(first.sample.t_ms, second.sample.t_ms) < 0:
                self._mend(before_ms, first, second, after.sample.t_ms if after else None)
            if first:
                before_ms = first.sample.t_ms
                yield first
            first, second = second, after
        if first:
            yield first

    def _mend(
        self, before_ms: int | None, first: Stamped, second: Stamped, after_ms: int | None
    ) -> None:
        """Corrects the time of whichever row lies further from the middle of its neighbours."""
        first_ms, second_ms = first.sample.t_ms, second.sample.t_ms
        mends = []
        for each, low_ms, high_ms in (
            (second, first_ms, first_ms if after_ms is None else after_ms),
            (first, second_ms if before_ms is None else before_ms, second_ms),
        ):
            if (span_ms := self._step_ms(low_ms, high_ms)) >= 0:
                middle_ms = low_ms + span_ms // 2
                mends.append((abs(self._step_ms(middle_ms, each.sample.t_ms)), middle_ms, each))
        if not mends:
            raise self._error(second, "is earlier than the row before")
        _, middle_ms, wrong = max(mends, key=lambda mend: mend[0])
        self._bad_stamps += 1
        if self._bad_stamps > _MOST_BAD_STAMPS:
            raise self._error(wrong, f"is out of order, as {_MOST_BAD_STAMPS} stamps were before")
        wrong.sample.t_ms = middle_ms
        stamp = self._stamp(wrong)
        warn(self._path, wrong.row, f"{stamp} is out of order; the row is timed by its neighbours")

    def _step_ms(self, from_ms: int, to_ms: int) -> int:
        step_ms = to_ms - from_ms
        if self._column.is_clock and abs(step_ms) > _MIDNIGHT_MS:
            return step_ms + (DAY_MS if step_ms < 0 else -DAY_MS)
        return step_ms

    def _stamp(self, each: Stamped) -> str:
        return f"{quoted(each.cells[self._column.index])} in column {self._column.heading}"

    def _error(self, each: Stamped, cause: str) -> InputError:
        return InputError(f"{self._path}, row {each.row}: {self._stamp(each)} {cause}")
