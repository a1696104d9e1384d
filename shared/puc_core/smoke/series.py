"""Which runs count at one outlet, under either rule set."""

from puc_core.plan import Plan
from puc_core.smoke.pedal import pedal_fault
from puc_core.smoke.runs import Run
from puc_core.units import SMOKE_STEP_PER_KM, divide

_MOST_RUNS_IN_A_LOG = 60


class Series:
    """The runs at one outlet, sorted into those that count and those that do not.

    `judged` holds the runs to average, once there are enough. `faults` says for each run why it
    does not count.

    A log cannot be asked to repeat a run. So a long pause or a run with no smoke, which may both be
    honest, gives a finding in a log, where a live test would ask again.
    """

    def __init__(self, plan: Plan, from_log: bool = False) -> None:
        self._plan = plan
        self._from_log = from_log
        self.wary = plan.doubts_smoke_passes and not from_log
        self.runs: list[Run] = []
        self.faults: list[str] = []
        self.valid: list[Run] = []
        self.judged: list[Run] = []
        self.unsteady = False

    def add(self, run: Run) -> None:
        run.rest_ms = run.start_ms - self.runs[-1].release_ms if self.runs else None
        self.runs.append(run)
        self._select(False)

    def is_over(self) -> bool:
        plan = self._plan
        if not self._from_log:
            # Once the pedal has spoilt more runs than can be spared, further tries are in vain.
            spare = plan["max_runs"] - plan["flush_runs"] - plan["measured_runs"]
            in_vain = self.faults.count("part_pedal") > spare
            return bool(self.judged) or in_vain or len(self.runs) >= plan["max_runs"]
        # A pass is held open, in case later runs show that the pedal had not been down.
        return len(self.runs) >= _MOST_RUNS_IN_A_LOG or is_over_limit(plan, self.judged)

    def conclude(self) -> str:
        """Ends the series. Returns the reason for having no verdict, or "" if there is one."""
        plan = self._plan
        if self._from_log and not self.judged and "too_slow" in self.faults:
            self._select(True)
            if not self.judged:
                self._select(False)
        if self.judged:
            return ""
        latest = self.valid[plan["flush_runs"] :][-plan["measured_runs"] :]
        if len(latest) < plan["measured_runs"]:
            if "no_smoke" in self.faults:
                return "no_exhaust"
            if self._is_pedal_to_blame():
                return "pedal_not_floored"
            return "engine_cold" if "oil_cold" in self.faults else "too_few_runs"
        peaks = [run.peak_per_km for run in latest]
        # Peaks that never agree still fail, if neither they nor their trend reach the limit.
        heading = 2 * peaks[-1] - peaks[0] if _falling(peaks) else peaks[-1]
        if min(peaks + [heading]) <= plan.limits["smoke_k_per_km"]:
            return "runs_disagree"
        self.judged, self.unsteady = latest, True
        return ""

    def role(self, index: int) -> str:
        run = self.runs[index]
        if self.faults[index] or run in self.judged:
            return self.faults[index] or "measured"
        flushing = run in self.valid[: self._plan["flush_runs"]] or bool(self.judged)
        return "flushing" if flushing else "counted"

    def target_rpm(self) -> int:
        """The top speed that a run has to come near, or 0 while it is unknown."""
        count = self._plan["flush_runs"]
        if count and len(self.valid) >= count:
            return divide(sum(run.top_rpm for run in self.valid[:count]), count)
        return 0

    def _is_pedal_to_blame(self) -> bool:
        """Whether the pedal spoilt at least half of the runs that do not count."""
        pressed_badly = sum(bool(pedal_fault(self._plan, run, self.runs)) for run in self.runs)
        return 2 * pressed_badly >= max(1, len(self.runs) - len(self.valid))

    def _select(self, slow_may_flush: bool) -> None:
        """Decides afresh which runs count: a new run can show that earlier ones fell short."""
        plan = self._plan
        self.faults, self.valid, self.judged = [], [], []
        lowest_rpm, tries, count = self._lowest_top_rpm(), 0, plan["measured_runs"]
        for run in self.runs:
            flushing = len(self.valid) < plan["flush_runs"]
            if self.judged or tries >= plan["max_runs"]:
                fault = "extra"
            else:
                fault = run.fault or self._timing_fault(run, flushing, slow_may_flush)
                fault = fault or pedal_fault(plan, run, self.runs)
                fault = fault or self._other_fault(run, lowest_rpm)
            tries += bool(tries or run.top_rpm >= lowest_rpm)
            self.faults.append(fault)
            if not fault:
                self.valid.append(run)
                if len(self.valid) >= plan["flush_runs"] + count and self._agree(
                    self.valid[-count:]
                ):
                    self.judged = self.valid[-count:]

    def _lowest_top_rpm(self) -> int:
        band, declared_rpm = self._plan["top_band_rpm"], self._plan.vehicle.top_rpm
        lowest_rpm = declared_rpm - band if declared_rpm else 0
        # Where a low declared speed is believed, it must not excuse what the engine has shown.
        if declared_rpm and not self._plan.judges_low_governors:
            return lowest_rpm
        # A run more than two bands below a speed that was reached twice cannot agree with it.
        tops = sorted(run.top_rpm for run in self.runs if not run.fault)
        return max(lowest_rpm, tops[-2] - 2 * band) if len(tops) > 1 else lowest_rpm

    def _timing_fault(self, run: Run, flushing: bool, slow_may_flush: bool) -> str:
        plan = self._plan
        if not plan["idle_min_rpm"] <= run.idle_rpm <= plan["idle_max_rpm"]:
            return "not_from_idle"
        if run.rise_ms > plan["rise_max_ms"] and not (flushing and slow_may_flush):
            return "too_slow"
        if flushing or run.rest_ms is None:  # the pause matters to the smoke, not to the speed
            return ""
        if run.rest_ms < plan["rest_min_ms"]:
            return "too_soon"
        return "too_late" if run.rest_ms > plan["rest_max_ms"] and not self._from_log else ""

    def _other_fault(self, run: Run, lowest_rpm: int) -> str:
        plan = self._plan
        if plan["cold_oil_bars"] and run.oil_decic and run.oil_decic < plan["warm_oil_decic"]:
            return "oil_cold"
        band, target = plan["top_band_rpm"], self.target_rpm()
        if run.top_rpm < max(lowest_rpm, target - band):
            return "top_low"
        if target and run.top_rpm > target + band:
            return "top_high"
        no_puff = run.peak_per_km < plan["smoke_floor_per_km"] or (self.wary and run.flat)
        return "no_smoke" if no_puff and self._smoke_is_due() else ""

    def _smoke_is_due(self) -> bool:
        """Whether a run must show smoke, because earlier runs did or the class always does.

        The first run is left out: it may blow soot from the pipe of a clean engine.
        """
        if any(run.peak_per_km >= self._plan["smoke_plain_per_km"] for run in self.valid[1:]):
            return True
        excused = self._from_log or self._plan.vehicle.particulate_filter
        return self._plan.expects_smoke and not excused

    def _agree(self, runs: list[Run]) -> bool:
        plan = self._plan
        if plan["flush_runs"]:
            return True  # each was held to the flushing runs' speed, and no more is asked
        peaks = [run.peak_per_km for run in runs]
        allowed = max(plan["agree_pct"] * sum(peaks), 100 * plan["agree_per_km"] * len(runs))
        speeds_agree = _spread([run.top_rpm for run in runs]) <= plan["top_band_rpm"] * len(runs)
        width = len(runs) * (max(peaks) - min(peaks))
        spread = width if plan.smoke_band_is_whole_width else _spread(peaks)
        return speeds_agree and 100 * spread <= allowed and not _falling(peaks)


def is_over_limit(plan: Plan, runs: list[Run]) -> bool:
    total = sum(run.peak_per_km for run in runs)
    return (
        bool(runs) and divide(total, len(runs), SMOKE_STEP_PER_KM) > plan.limits["smoke_k_per_km"]
    )


def _falling(peaks: list[int]) -> bool:
    return all(later < earlier for earlier, later in zip(peaks, peaks[1:]))


def _spread(values: list[int]) -> int:
    """The largest distance from the mean, times the number of values, to stay whole."""
    return max(abs(len(values) * value - sum(values)) for value in values)
