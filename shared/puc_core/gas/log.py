"""Judges the idle and high-idle stretches of a log, in whichever order they come."""

from puc_core.events import Sample
from puc_core.gas.settle import Settler
from puc_core.gas.verdict import write_gas
from puc_core.gas.window import Reading
from puc_core.plan import IDLE, Plan
from puc_core.sheet import Sheet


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


class GasLog:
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
