"""Which runs count at one outlet, under either rule set, and the verdict from them."""

from puc_core.plan import Plan
from puc_core.sheet import Sheet
from puc_core.smoke.runs import Run
from puc_core.units import SMOKE_STEP_PER_KM, divide, mean_of_ratios


class Series:
    """`judged` holds the runs to average once there are enough.

    A log cannot be asked to repeat a run. So from one, a long pause or clean air, which may both
    be honest, give a finding, where a live test would ask again.
    """

    def __init__(self, plan: Plan, from_log: bool = False) -> None:
        self._plan = plan
        self._from_log = from_log
        self.runs: list[Run] = []
        self.valid: list[Run] = []
        self.judged: list[Run] = []
        self.findings: set[str] = set()

    def add(self, run: Run) -> None:
        run.fault = run.fault or self._timing_fault(run) or self._other_fault(run)
        self.runs.append(run)
        if run.fault:
            return
        self.valid.append(run)
        count = self._plan["measured_runs"]
        if len(self.valid) >= self._plan["flush_runs"] + count and self._agree(self.valid[-count:]):
            self.judged = self.valid[-count:]

    def is_over(self) -> bool:
        return bool(self.judged) or len(self.runs) >= self._plan["max_runs"]

    def conclude(self) -> str:
        """With no more runs to come: the reason for having no verdict, if there is none."""
        if self.judged:
            return ""
        plan = self._plan
        latest = self.valid[plan["flush_runs"] :][-plan["measured_runs"] :]
        if len(latest) < plan["measured_runs"]:
            faults = {run.fault for run in self.runs}
            if "no_smoke" in faults:
                return "no_exhaust"
            return "engine_cold" if "oil_cold" in faults else "too_few_runs"
        peaks = [run.peak_per_km for run in latest]
        # Peaks that never agree still fail, if neither they nor their trend reach the limit.
        if min(peaks + [2 * peaks[-1] - peaks[0] if _falling(peaks) else peaks[-1]]) > _limit(plan):
            self.judged = latest
            self.findings.add("readings_unsteady")
            return ""
        return "runs_disagree"

    def role(self, run: Run) -> str:
        if run.fault:
            return run.fault
        if run in self.judged:
            return "measured"
        flushing = run in self.valid[: self._plan["flush_runs"]] or bool(self.judged)
        return "flushing" if flushing else "counted"

    def target_rpm(self) -> int:
        """The top speed that a run has to come near, or 0 while it is unknown."""
        count = self._plan["flush_runs"]
        if count and len(self.valid) >= count:
            return divide(sum(run.top_rpm for run in self.valid[:count]), count)
        return 0

    def _timing_fault(self, run: Run) -> str:
        plan = self._plan
        if not plan["idle_min_rpm"] <= run.idle_rpm <= plan["idle_max_rpm"]:
            return "not_from_idle"
        if run.rise_ms > plan["rise_max_ms"]:
            return "too_slow"
        if not self.runs:
            return ""
        rest_ms = run.start_ms - self.runs[-1].release_ms
        if rest_ms < plan["rest_min_ms"]:
            return "too_soon"
        if rest_ms > plan["rest_max_ms"] and len(self.valid) >= plan["flush_runs"]:
            if not self._from_log:
                return "too_late"
            self.findings.add("long_rest")
        return ""

    def _other_fault(self, run: Run) -> str:
        plan = self._plan
        if run.oil_decic and run.oil_decic < plan["warm_oil_decic"]:
            if plan["cold_oil_bars"]:
                return "oil_cold"
            self.findings.add("oil_cold")
        band, target = plan["top_band_rpm"], self.target_rpm()
        tops = sorted(earlier.top_rpm for earlier in self.runs if earlier.fault != "data_gap")
        # Twice the band under a speed reached twice cannot share a band with it: part throttle.
        proven = tops[-2] - band if len(tops) > 1 and not target else 0
        if run.top_rpm < max(target, proven, plan.vehicle.top_rpm or 0) - band:
            return "top_low"
        if target and run.top_rpm > target + band:
            return "top_high"
        if run.peak_per_km < plan["smoke_floor_per_km"] and self._smoke_is_due():
            return "no_smoke"
        return ""

    def _smoke_is_due(self) -> bool:
        if any(run.peak_per_km >= self._plan["smoke_plain_per_km"] for run in self.runs[1:]):
            return True
        return "smoke_expected" in self._plan.settings and not self._from_log

    def _agree(self, runs: list[Run]) -> bool:
        plan = self._plan
        if plan["flush_runs"]:
            return True  # each was held to the flushing runs' speed, and no more is asked
        peaks = [run.peak_per_km for run in runs]
        allowed = max(plan["agree_pct"] * sum(peaks), 100 * plan["agree_per_km"] * len(runs))
        speeds_agree = _spread([run.top_rpm for run in runs]) <= plan["top_band_rpm"] * len(runs)
        return speeds_agree and 100 * _spread(peaks) <= allowed and not _falling(peaks)


def write_runs(sheet: Sheet, outlets: list[Series]) -> None:
    sheet.runs = [
        {
            "outlet": index + 1,
            "role": series.role(run),
            "k_per_km": divide(run.peak_per_km, 1, SMOKE_STEP_PER_KM),
            "idle_rpm": run.idle_rpm,
            "top_rpm": run.top_rpm,
            "rise_ms": divide(run.rise_ms, 1, 100),
        }
        for index, series in enumerate(outlets)
        for run in series.runs
    ]


def write_smoke(sheet: Sheet, outlets: list[Series]) -> None:
    """Judge the mean over the outlets, each of which has its runs."""
    plan = sheet.plan
    means = [(sum(run.peak_per_km for run in s.judged), len(s.judged)) for s in outlets]
    each = [divide(total, count, SMOKE_STEP_PER_KM) for total, count in means]
    # The rule on outlets that differ must not let off a vehicle that is over at every one.
    if max(each) - min(each) > plan["outlet_spread_per_km"] and min(each) <= _limit(plan):
        sheet.void("outlets_disagree")
        return
    sheet.judge("smoke_k_per_km", mean_of_ratios(means, SMOKE_STEP_PER_KM), "smoke_over_limit")
    judged = [run for series in outlets for run in series.judged]
    sheet.values["idle_rpm"] = divide(sum(run.idle_rpm for run in judged), len(judged))
    sheet.values["top_rpm"] = top_rpm = divide(sum(run.top_rpm for run in judged), len(judged))
    if all(run.oil_decic for run in judged):
        sheet.values["oil_decic"] = min(run.oil_decic for run in judged)
    if sum(run.rise_ms for run in judged) > plan["slow_rise_ms"] * len(judged):
        sheet.findings.add("slow_pedal")
    for series, k_per_km in zip(outlets, each):
        sheet.findings.update(series.findings)
        if max(run.top_rpm for run in series.runs) > top_rpm + plan["top_band_rpm"]:
            sheet.findings.add("top_speed_varied")
        if k_per_km < plan["smoke_floor_per_km"]:
            sheet.findings.add("no_smoke_seen")
        before = series.valid[: series.valid.index(series.judged[0])]
        if before and before[-1].peak_per_km > max(_limit(plan), 2 * k_per_km):
            sheet.findings.add("smoke_fell_sharply")


def _limit(plan: Plan) -> int:
    return plan.limits["smoke_k_per_km"]


def _falling(peaks: list[int]) -> bool:
    return all(later < earlier for earlier, later in zip(peaks, peaks[1:]))


def _spread(values: list[int]) -> int:
    """The largest distance from the mean, times the number of values, to stay whole."""
    return max(abs(len(values) * value - sum(values)) for value in values)
