"""Judges a log from other equipment with the live test's own detectors, in any order of phases."""

from puc_core.codes import CHECKS
from puc_core.events import MIL_UNREAD, Sample
from puc_core.gas.settle import Settler
from puc_core.gas.verdict import write_gas
from puc_core.gas.window import Reading
from puc_core.glitches import without_glitches
from puc_core.mil import MilWatch
from puc_core.plan import IDLE, Plan
from puc_core.sheet import Sheet
from puc_core.smoke.runs import Run, RunDetector
from puc_core.smoke.series import Series
from puc_core.smoke.verdict import write_runs, write_smoke

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

_OF_A_DRIVER = ("pump", "peak", "checksum")  # a log has none
_GAS_CHECKS = ("leak_test", "hc_residue", "low_flow")


def judge_log(plan: Plan, samples: "Iterable[Sample]") -> "dict[str, Any]":
    """Reads the samples once, in bounded memory."""
    sheet = Sheet(plan)
    mil = MilWatch(plan)
    judge = _SmokeLog(sheet) if plan.is_smoke else _GasLog(sheet)
    ran = has_mil = False
    for sample in without_glitches(samples):
        mil.feed(sample)
        judge.feed(sample)
        ran = ran or sample.rpm >= plan["running_rpm"]
        has_mil = has_mil or not sample.flags & MIL_UNREAD
    judge.conclude()
    if not ran:
        sheet.void("engine_not_running")
    mil.write(sheet)
    shown = {
        "mil": has_mil or not plan["mil_bars"],
        "mil_bulb": mil.bulb_seen or not plan["mil_bars"],
        "oil_temperature": any(name.endswith("oil_decic") for name in sheet.values),
    }
    for check in CHECKS:
        if check in _OF_A_DRIVER:
            continue
        if not shown.get(check) and not (plan.is_smoke and check in _GAS_CHECKS):
            sheet.not_checked.add(check)
    return sheet.result()


class _Phase:
    """The first reading stands, as it would live, unless the log later settles plainly over."""

    def __init__(self, plan: Plan, test: str) -> None:
        self.test = test
        self.reading: Reading | None = None
        self.disagrees = False
        self.settler = Settler(plan, test, from_log=True)
        self._plan = plan
        self._cold = False
        self._broken_off_before: Reading | None = None

    def feed(self, sample: Sample) -> None:
        if reading := self.settler.feed(sample):
            self._take(reading)

    def conclude(self) -> None:
        longest = self.settler.conclude()
        broken_off = self.settler.broken_off_outside
        if self.reading is None and longest:
            self._take(longest)
        elif broken_off and broken_off is not self._broken_off_before:
            self._take(broken_off)
        if self.settler.overturned or (broken_off and self.reading and not self.reading.outside):
            self.disagrees = True

    def _take(self, reading: Reading) -> None:
        held = self.reading
        if held is None or (self._cold and not self._is_cold(reading)):
            self.reading, self._cold = reading, self._is_cold(reading)
            self._broken_off_before = self.settler.broken_off_outside
        elif bool(reading.outside) != bool(held.outside):
            self.disagrees = True
            if reading.outside and reading.clear:
                self.reading = reading

    def _is_cold(self, reading: Reading) -> bool:
        totals = reading.totals()
        return totals.oil_decic < self._plan["warm_oil_decic"] * totals.oil_count


class _GasLog:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._phases = [_Phase(sheet.plan, test) for test in sheet.plan.tests()]
        self._slow_ms: int | None = None
        self._raised = not sheet.plan.type_ii

    def feed(self, sample: Sample) -> None:
        plan = self._sheet.plan
        if self._slow_ms is None or sample.rpm <= plan["idle_max_rpm"]:
            self._slow_ms = sample.t_ms
        self._raised = self._raised or sample.t_ms - self._slow_ms >= plan["type_ii_raised_ms"]
        for phase in self._phases:
            if self._raised or phase.test != IDLE:
                phase.feed(sample)

    def conclude(self) -> None:
        sheet = self._sheet
        lacking = []
        for phase in self._phases:
            phase.conclude()
            if phase.reading:
                write_gas(sheet, phase.test, [phase.reading])
            elif phase.settler.saw_band:
                lacking.append(phase.settler.reason_for_none())
            else:
                lacking.append(phase.test + "_missing")
            if phase.disagrees:
                sheet.findings.add("readings_disagree")
        oils = [value for name, value in sheet.values.items() if name.endswith("_oil_decic")]
        if oils and min(oils) < sheet.plan["warm_oil_decic"]:
            # The figure is ours, so it may spare a cold engine a fail but not deny it a pass.
            sheet.findings.add("oil_cold")
            if sheet.reasons:
                sheet.void("engine_cold")
        if not self._raised:
            sheet.void("raised_speed_missing")
        elif lacking and not sheet.reasons:
            sheet.void(lacking[0])


class _SmokeLog:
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
