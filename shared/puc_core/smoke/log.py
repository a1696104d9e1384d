"""Judges the free accelerations in a log."""

from puc_core.events import Sample
from puc_core.sheet import Sheet
from puc_core.smoke.runs import Run, RunDetector
from puc_core.smoke.series import Series
from puc_core.smoke.verdict import write_runs, write_smoke


class SmokeLog:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._detector = RunDetector(sheet.plan)
        self._series = Series(sheet.plan, from_log=True)

    def feed(self, sample: Sample) -> None:
        if not self._series.is_over():
            self._add(self._detector.feed(sample))

    def conclude(self) -> None:
        if not self._series.is_over():
            self._add(self._detector.conclude())
        reason = self._series.conclude()
        write_runs(self._sheet, [self._series])
        if reason:
            self._sheet.void(reason)
        else:
            write_smoke(self._sheet, [self._series])

    def _add(self, run: "Run | None") -> None:
        if run:
            self._series.add(run)
