"""Decides when the gas has settled. The operator has no say in it."""

from puc_core.events import LOW_FLOW, Sample
from puc_core.gas.policy import Thorough
from puc_core.gas.stretches import Stretches
from puc_core.gas.totals import Totals
from puc_core.gas.window import Reading, Window
from puc_core.plan import IDLE

_FLICKER_MS = 1500

# For each thing that the detector can wait for, the reason to give if there is no verdict. The
# one that took the most time is given.
_REASON = {
    "engine_stopped": "engine_not_running",
    "engine_stalled": "engine_stops",
    "idle_fast": "idle_too_fast",
    "rpm_low": "rpm_out_of_band",
    "rpm_high": "rpm_out_of_band",
    "no_exhaust": "no_exhaust",
    "diluted": "no_exhaust",
    "too_thin": "sample_too_thin",
    "low_flow": "low_flow",
    "below_zero": "below_zero",
    "data_gap": "data_gaps",
}


class Settler:
    """Takes samples until a stretch of them can be judged, at idle or at high idle.

    The policy says how long to wait. Steady stretches that break off before they can be taken are
    handed to `stretches`.
    """

    def __init__(self, policy: Thorough, stretches: Stretches) -> None:
        self._plan = plan = policy.plan
        self._policy = policy
        self._stretches = stretches
        self._at_idle = policy.test == IDLE
        self._low_rpm, self._high_rpm = plan.band_rpm(policy.test)
        self._needs_oxygen = not self._at_idle and plan.judges_high_idle()
        self._window = Window(plan, policy.test, policy.shortest_s, policy.reads_early)
        self._second = Totals()
        self._second_index = 0
        self._last = Sample(-1)
        self._changed_ms = 0
        self._arrived_ms: int | None = None  # since when this speed's exhaust has been drawn
        self._steady_s = 0
        self._strongest_mpct = 0
        self._candidate: Reading | None = None
        self._lost_ms: dict[str, int] = {}
        self._breaks: dict[str, int] = {}
        self._longest_s = 0
        self.too_thin = False  # the operator has to get a stronger sample
        self.saw_band = False
        self.waiting = ""

    def feed(self, sample: Sample) -> "Reading | None":
        last, self._last = self._last, sample
        step_ms = sample.t_ms - last.t_ms if last.t_ms >= 0 else 0
        if _gases(sample) != _gases(last):
            self._changed_ms = sample.t_ms
        reading = None
        if sample.t_ms // 1000 != self._second_index:
            self._second_index = sample.t_ms // 1000
            reading = self._close_second(last.t_ms)
        fault = "data_gap" if step_ms > self._plan["gap_ms"] else self._fault(sample)
        if fault:
            self._restart(fault, step_ms, sample.rpm)
        elif self._arrived_ms is None:
            self._arrived_ms = sample.t_ms
            self.waiting = "gas_arriving"
        elif sample.t_ms - self._arrived_ms >= self._policy.travel_ms:
            self._second.add(sample)
        return reading

    def conclude(self) -> "Reading | None":
        """Ends the search when no more samples will come. The last second may give a reading."""
        reading = self._close_second(self._last.t_ms)
        self._set_candidate_aside()
        return reading

    def begin_again(self) -> None:
        self._set_candidate_aside()
        self._window.clear()
        self._steady_s = 0

    def unchanged_ms(self) -> int:
        """For how long exhaust has been drawn without any gas reading changing at all."""
        if self._arrived_ms is None:
            return 0
        return self._last.t_ms - max(self._changed_ms, self._arrived_ms)

    def progress_pct(self) -> int:
        quick = self._candidate is None or (self._candidate.clear and not self._candidate.outside)
        needed_s = self._plan["window_min_s" if quick else "window_max_s"] + self._plan["confirm_s"]
        done_s = min(len(self._window), needed_s - self._plan["confirm_s"])
        return min(99, 100 * (done_s + min(self._steady_s, self._plan["confirm_s"])) // needed_s)

    def reason_for_none(self) -> str:
        if sum(self._breaks.values()) > 1 and self._longest_s < self._plan["window_fail_s"]:
            return max((count, why) for why, count in self._breaks.items())[1]
        excused = self._policy.excused
        lost = [(ms, why) for why, ms in self._lost_ms.items() if why not in excused]
        return max(lost)[1] if lost else "not_settled"

    def _fault(self, sample: Sample) -> str:
        plan = self._plan
        if sample.rpm < plan["running_rpm"]:
            return "engine_stalled" if plan.advises_on_idle else "engine_stopped"
        in_band = self._low_rpm <= sample.rpm <= self._high_rpm
        self.saw_band = self.saw_band or in_band
        if sample.flags & LOW_FLOW:
            return "low_flow"
        if sample.co_mpct + sample.co2_mpct < plan.floor_mpct:
            return "no_exhaust"
        if sample.rpm < self._low_rpm:
            return "rpm_low"
        if not in_band:
            return "idle_fast" if self._at_idle and plan.advises_on_idle else "rpm_high"
        if sample.co_mpct < plan["lowest_co_mpct"] or sample.hc_ppm < plan["lowest_hc_ppm"]:
            return "below_zero"
        return ""

    def _restart(self, fault: str, step_ms: int, rpm: int) -> None:
        self._wait(fault, step_ms)
        self._second = Totals()
        if len(self._window):
            self._breaks[_REASON[fault]] = self._breaks.get(_REASON[fault], 0) + 1
            self.begin_again()
        self._steady_s = 0
        # A foot that strays just over the edge restarts the window, but the gas in the hose is
        # still the gas of this speed, so the wait for it does not start again.
        margin = self._plan["near_band_rpm"]
        near = self._low_rpm - margin <= rpm <= self._high_rpm + margin
        if not (near and fault in ("rpm_low", "rpm_high", "idle_fast")):
            self._arrived_ms, self.too_thin = None, False

    def _wait(self, waiting: str, lost_ms: int) -> None:
        self.waiting = waiting
        reason = _REASON.get(waiting, "not_settled")
        self._lost_ms[reason] = self._lost_ms.get(reason, 0) + lost_ms

    def _set_candidate_aside(self) -> None:
        candidate, self._candidate = self._candidate, None
        if candidate:
            self._stretches.broke_off(candidate)

    def _close_second(self, now_ms: int) -> "Reading | None":
        if not self._second.count or self._arrived_ms is None:
            return None
        if self._policy.reads_early and now_ms - self._changed_ms >= self._plan["frozen_ms"]:
            self._second = Totals()  # frozen samples must not be judged once the output moves
            self._wait("frozen", 1000)
            return None
        self._window.add(self._second)
        self._longest_s = max(self._longest_s, len(self._window))
        self._second = Totals()
        age_ms = now_ms - self._arrived_ms
        reading = self._window.read()
        objection = self._objection(reading, now_ms, age_ms) if reading else self._complaint()
        if reading or objection == "too_thin":
            self.too_thin = objection == "too_thin"
        if reading is None or objection:
            self._steady_s = 0
            if self._candidate and not self._window.still_holds(self._candidate):
                self._candidate = None
            self._wait(objection, 1000)
            return None
        self._candidate = reading
        self._steady_s = self._steady_s + 1 if reading.steady else 0
        delay = self._delay(reading, age_ms)
        self._wait(delay or "measuring", 1000)
        return None if delay else reading

    def _complaint(self) -> str:
        """Why the window holds no reading.

        Air that comes and goes never lets the gas settle, so a full window that is thin is blamed
        on the air.
        """
        plan, window = self._plan, self._window
        full = plan.judges_thin_samples and len(window) >= plan["window_max_s"]
        return "too_thin" if full and window.is_thin(plan["window_min_s"]) else window.complaint

    def _objection(self, reading: Reading, now_ms: int, age_ms: int) -> str:
        """Why this reading cannot be used at all, or "" if it can."""
        plan = self._plan
        if reading.steady:
            self._strongest_mpct = max(self._strongest_mpct, reading.carbon_mpct)
        if 100 * reading.carbon_mpct < plan["slipping_pct"] * self._strongest_mpct:
            return "diluted"
        unchanged_ms = now_ms - self._changed_ms
        reading.frozen = unchanged_ms >= 1000 * (reading.length_s - 1)
        if unchanged_ms >= plan["frozen_ms"] and self._policy.awaits_flicker:
            return "frozen"
        if self._at_idle and plan.judges_thin_samples:
            reading.thin = self._window.is_thin(reading.length_s)
            if reading.thin and not reading.outside and reading.could_hide_a_fail(plan):
                return "too_thin"
        doubt = self._doubt_of_lambda(reading, age_ms) if self._needs_oxygen else ""
        reading.lambda_doubtful = reading.lambda_doubtful or bool(doubt)
        return "" if "co" in reading.outside else doubt

    def _doubt_of_lambda(self, reading: Reading, age_ms: int) -> str:
        """Why this reading's lambda cannot be trusted, or "" if it can."""
        plan = self._plan
        # No engine runs this lean: the air came in at the probe, and would fail a good car.
        strength_mpct = reading.carbon_mpct * plan.limits["lambda_max_milli"] // 1000
        if strength_mpct < plan["lambda_exhaust_mpct"]:
            return "too_thin" if plan.judges_thin_samples else "diluted"
        if reading.lean and strength_mpct < plan.short_pipe_mpct:
            return "too_thin"
        early = "lambda" in reading.outside and age_ms < plan["oxygen_wait_ms"]
        return "oxygen_lag" if early else ""

    def _delay(self, reading: Reading, age_ms: int) -> str:
        """Why this reading is not taken yet, or "" to take it. A close verdict waits longest."""
        plan, policy = self._plan, self._policy
        if not reading.steady:
            waited = age_ms >= plan["unsteady_wait_ms" if reading.outside else "longest_wait_ms"]
            return (
                ""
                if waited and reading.length_s >= plan["window_max_s"]
                else self._window.complaint
            )
        crossing = reading.crossing and age_ms < plan["longest_wait_ms"]
        if not reading.clear and (crossing or reading.length_s < plan["window_max_s"]):
            return "near_limit"
        flickering = self._last.t_ms - self._changed_ms < _FLICKER_MS
        if self._steady_s < plan["confirm_s"] and policy.needs_confirming(reading, flickering):
            return "measuring"
        least_ms, least_s = policy.least_wait(reading, len(self._window))
        # The correction for a thin sample multiplies its noise, which a longer mean evens out.
        if reading.thin and age_ms < plan["full_wait_ms"]:
            least_s = plan["window_fail_s"]
        if age_ms < least_ms or reading.length_s < least_s:
            return "measuring"
        return "oxygen_lag" if self._needs_oxygen and age_ms < plan["oxygen_wait_ms"] else ""


def _gases(sample: Sample) -> tuple[int, int, int, int]:
    return sample.co_mpct, sample.hc_ppm, sample.co2_mpct, sample.o2_mpct
