"""Checks that a smoke log's k and opacity N tell the same story: k = -ln(1 - N/100) / L."""

import math
from array import array
from bisect import bisect_left, bisect_right

_HARTRIDGE_PATH_M = 0.43
_PATHS_M = (0.1, 0.55)  # a meter may give opacity over its own tube, which can be this long
_FULL_SCALE_PER_M = 9.0  # each column stops at its own top, so smoke beyond this is all alike
# Room for k rounded to a tenth and N to a whole number, and for two filters a moment apart.
_ROUNDING_PER_M = 0.1
_ROUNDING_PCT = 0.5
_FILTER_RATIO = 1.25
_APART_MS = 1000
_MOST_ROWS_APART = 50
_MOST_ODD_ROWS = 1


class OpacityCheck:
    """Collects a log's k and opacity, and finds the rows in which they disagree.

    It keeps 32 bytes for each row, since the path length shows only once the whole log is read.
    """

    def __init__(self) -> None:
        self._rows, self._times_ms = array("q"), array("d")
        self._k_per_m, self._opacity_pct = array("d"), array("d")

    def add(self, row: int, t_ms: int, k_per_m: float, opacity_pct: float) -> None:
        self._rows.append(row)
        self._times_ms.append(t_ms)
        self._k_per_m.append(min(max(k_per_m, 0), _FULL_SCALE_PER_M))
        self._opacity_pct.append(opacity_pct)

    def contradiction(self) -> str:
        """The first row that contradicts and what it holds, or "" if the columns agree."""
        odd = self._odd_rows(_HARTRIDGE_PATH_M)
        if len(odd) > _MOST_ODD_ROWS and _PATHS_M[0] <= (path_m := self._path_m()) <= _PATHS_M[1]:
            odd = min(odd, self._odd_rows(path_m), key=len)
        if len(odd) <= _MOST_ODD_ROWS:
            return ""
        at = odd[0]
        return (
            f"row {self._rows[at]}: an opacity of {self._opacity_pct[at]:g} % contradicts "
            f"k = {self._k_per_m[at]:g} 1/m; {len(odd)} rows disagree"
        )

    def _path_m(self) -> float:
        """Estimates the path length from sums, which a delay between the columns leaves alone."""
        pairs = zip(self._k_per_m, self._opacity_pct, strict=True)
        k_sum = absorbed = 0.0
        for k_per_m, opacity_pct in pairs:
            if k_per_m < _FULL_SCALE_PER_M:
                k_sum, absorbed = k_sum + k_per_m, absorbed + _k_per_m(opacity_pct, 1)
        return absorbed / k_sum if k_sum else 0

    def _odd_rows(self, path_m: float) -> list[int]:
        """The rows in which one column is higher than the other is at any time near by."""
        k, opacity, times_ms = self._k_per_m, self._opacity_pct, self._times_ms
        least = array("d", (_k_per_m(pct - _ROUNDING_PCT, path_m) for pct in opacity))
        most = array("d", (_k_per_m(pct + _ROUNDING_PCT, path_m) for pct in opacity))
        odd = []
        for at, t_ms in enumerate(times_ms):
            if not (_above(k[at], most[at]) or _above(least[at], k[at])):
                continue
            start = min(bisect_left(times_ms, t_ms - _APART_MS), at - 1)
            end = max(bisect_right(times_ms, t_ms + _APART_MS), at + 2)
            near = slice(max(start, at - _MOST_ROWS_APART, 0), min(end, at + _MOST_ROWS_APART))
            if _above(k[at], max(most[near])) or _above(least[at], max(k[near])):
                odd.append(at)
        return odd


def _k_per_m(opacity_pct: float, path_m: float) -> float:
    clear = min(max(1 - opacity_pct / 100, 1e-9), 1)
    return min(-math.log(clear) / path_m, _FULL_SCALE_PER_M)


def _above(one_per_m: float, other_per_m: float) -> bool:
    return one_per_m > other_per_m * _FILTER_RATIO + _ROUNDING_PER_M
