"""Judges the idle and high-idle stretches of a log, in whichever order they come."""

from puc_core.events import Sample
from puc_core.gas.policy import Thorough
from puc_core.gas.settle import Settler
from puc_core.gas.stretches import LogStretches
from puc_core.gas.verdict import write_gas
from puc_core.gas.window import Reading
from puc_core.plan import IDLE, Plan
from puc_core.sheet import Sheet


class FromLog(Thorough):
    """The policy for a log, in which even a clean vehicle gets the full wait.

    Waiting costs nothing, since the data is there already. But a log cannot be asked for more, so
    readings that never flicker are judged and marked, rather than waited out.
    """

    awaits_flicker = False
    # A log spends time at other speeds and between its phases for good reasons.
    excused = (
        "rpm_out_of_band",
        "idle_too_fast",
        "engine_not_running",
        "engine_stops",
        "data_gaps",
    )

    def least_wait(self, reading: Reading, window_s: int) -> tuple[int, int]:
        if reading.moving and not reading.outside:
            return self.plan["longest_wait_ms"], 0
        return self.full_wait()


class _Phase:
    """Looks for the reading of one phase, idle or high idle, wherever in the log it comes."""

    def __init__(self, plan: Plan, test: str) -> None:
        self.test = test
        self.stretches = LogStretches(plan)
        self.settler = Settler(FromLog(plan, test), self.stretches)

    def feed(self, sample: Sample) -> None:
        if reading := self.settler.feed(sample):
            self.stretches.settled(reading)


class GasLog:
    """Takes a log's samples one by one, and writes the gas verdict on the sheet at the end."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._phases = [_Phase(sheet.plan, test) for test in sheet.plan.tests()]
        self._slow_ms: int | None = None
        self._last_ms = self._fast_idle_ms = 0
        self._raised = not sheet.plan.type_ii

    def feed(self, sample: Sample) -> None:
        plan = self._sheet.plan
        if self._slow_ms is None or sample.rpm <= plan["idle_max_rpm"]:
            self._slow_ms = sample.t_ms
        self._raised = self._raised or sample.t_ms - self._slow_ms >= plan["type_ii_raised_ms"]
        if plan["idle_max_rpm"] < sample.rpm < plan["high_idle_min_rpm"] - plan["near_band_rpm"]:
            self._fast_idle_ms += min(sample.t_ms - self._last_ms, plan["gap_ms"])
        self._last_ms = sample.t_ms
        for phase in self._phases:
            if self._raised or phase.test != IDLE:
                phase.feed(sample)

    def conclude(self) -> None:
        sheet = self._sheet
        lacking = []
        for phase in self._phases:
            if reading := phase.stretches.conclude(phase.settler.conclude()):
                write_gas(sheet, phase.test, [reading])
            elif phase.test == IDLE and self._idled_fast() and not phase.settler.saw_band:
                lacking.append("idle_too_fast")
            elif phase.settler.saw_band:
                lacking.append(phase.settler.reason_for_none())
            else:
                lacking.append(phase.test + "_missing")
            if phase.stretches.disagree:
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

    def _idled_fast(self) -> bool:
        """Whether the engine stayed between the two bands for as long as a reading takes."""
        plan = self._sheet.plan
        return plan.advises_on_idle and self._fast_idle_ms >= 1000 * plan["window_min_s"]
