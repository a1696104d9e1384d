"""The steps of the idle, high-idle and Type II tests."""

from puc_core.events import Sample
from puc_core.gas.policy import for_live_test
from puc_core.gas.settle import Settler
from puc_core.gas.stretches import Stretches
from puc_core.gas.verdict import note_dilution, write_gas
from puc_core.gas.window import Reading
from puc_core.plan import HIGH_IDLE, IDLE
from puc_core.sheet import Sheet
from puc_core.steps.base import Step

_IN_AIR_MS = 1000
_HALF_AIR_MPCT = 10_500  # of oxygen


class RaiseSpeed(Step):
    """Holds the engine at a raised speed to clear it, as the Type II test does first."""

    name = "raise_speed"
    instruction = "raise_speed"
    expiry_reason = "raised_speed_missing"

    def enter(self) -> None:
        self.band_rpm = self.plan.band_rpm(HIGH_IDLE)

    def sample(self, sample: Sample) -> bool:
        obstacle = "" if sample.rpm > self.plan["idle_max_rpm"] else "rpm_low"
        return self.held(sample, obstacle, self.plan["type_ii_raised_ms"], "measuring")


class MoveProbe(Step):
    """Waits for air at the analyser, which shows that the probe has left the last outlet."""

    name = "next_outlet"
    instruction = "move_probe"
    expiry_reason = "probe_not_in_air"

    def sample(self, sample: Sample) -> bool:
        exhaust = sample.co_mpct + sample.co2_mpct >= self.plan.floor_mpct
        return self.held(sample, "gas_in_probe" if exhaust else "", _IN_AIR_MS)


class Measure(Step):
    """Takes one gas reading at one outlet, and adds it to `readings`, which all outlets share."""

    limit = "measure_limit_ms"

    def __init__(self, sheet: Sheet, test: str, readings: list[Reading]) -> None:
        super().__init__(sheet)
        self.name = test
        self.band_rpm = self.plan.band_rpm(test)
        self.instruction = "insert_probe" if test == IDLE else "hold_high_idle"
        self._readings = readings
        self._stretches = Stretches()
        self._settler = Settler(for_live_test(self.plan, test), self._stretches)
        self._fast_ms: int | None = None  # since when the idle has been too fast
        self._earlier: Reading | None = None  # the noisy windows so far, as one
        self._windows = 0

    def enter(self) -> None:
        """Notes whether the oil is still unchecked: OBD may give its temperature only now."""
        unchecked = "oil_temperature" in self.sheet.not_checked
        self._oil_is_late = unchecked and self.plan.refuses_late_cold_oil

    def sample(self, sample: Sample) -> bool:
        if (
            sample.oil_decic
            and sample.oil_decic < self.plan["warm_oil_decic"]
            and self._oil_is_late
        ):
            return self.stop("engine_cold")
        settler = self._settler
        reading = settler.feed(sample)
        self._time_oxygen(sample)
        self.waiting, self.progress_pct = settler.waiting, settler.progress_pct()
        self.instruction = self._instruction()
        if self._has_idled_fast(sample.t_ms):
            return self._give_up("idle_too_fast")
        if settler.unchanged_ms() >= self.plan["fault_limit_ms"]:
            return self.stop("instrument_frozen")
        if reading and reading.noisy and self.name == IDLE:
            self._windows += 1
            if self._windows < self.plan["noisy_windows"]:
                reading.compact(self._earlier)
                self._earlier = reading
                settler.begin_again()
                return False
        return reading is not None and self._take(reading)

    def expire(self) -> bool:
        return self._give_up("")

    def _instruction(self) -> str:
        if self.waiting in ("no_exhaust", "diluted"):
            return "insert_probe"
        if self.waiting == "engine_stalled":
            return "start_engine"
        if self._settler.too_thin and self.waiting not in ("rpm_low", "rpm_high", "idle_fast"):
            return "fit_extension"
        return "hold_idle" if self.name == IDLE else "hold_high_idle"

    def _has_idled_fast(self, t_ms: int) -> bool:
        """Whether the idle has been too fast for so long that waiting will not help."""
        if self.waiting != "idle_fast":
            self._fast_ms = None
            return False
        if self._fast_ms is None:
            self._fast_ms = t_ms
        return t_ms - self._fast_ms >= self.plan["fast_idle_ms"]

    def _give_up(self, reason: str) -> bool:
        # Breaking off the window again and again must not save a vehicle that is plainly over.
        earlier, self._earlier = self._earlier, None
        if earlier:
            return self._take(earlier)
        reading = self._settler.conclude() or self._stretches.best_broken
        long_enough = reading and reading.length_s >= self.plan["window_fail_s"]
        if reading and long_enough and reading.clear and reading.outside:
            return self._take(reading)
        return self.stop(reason or self._settler.reason_for_none())

    def _time_oxygen(self, sample: Sample) -> None:
        """Lengthens the wait for lambda at high idle if the oxygen cell proves slow.

        The measure is how long hose and cell take, at idle, to show that the probe has gone in.
        """
        settings = self.plan.settings
        if self._since_ms is None:
            self._since_ms = sample.t_ms
        if self.name == IDLE and sample.o2_mpct > _HALF_AIR_MPCT and self.plan.times_oxygen_cell:
            wait_ms = sample.t_ms - self._since_ms + settings["oxygen_after_ms"]
            if settings["oxygen_wait_ms"] < wait_ms <= settings["full_wait_ms"]:
                settings["oxygen_wait_ms"] = wait_ms

    def _take(self, reading: Reading) -> bool:
        if self._stretches.broken_outside and not reading.outside:
            self.sheet.findings.add("readings_disagree")
        reading.compact(self._earlier)
        self._readings.append(reading)
        if len(self._readings) == self.plan.vehicle.outlets:
            write_gas(self.sheet, self.name, self._readings)
            passed = self.name == IDLE and not self.sheet.reasons
            if passed and self.plan.weighs_all_carbon:
                note_dilution(self.sheet, self._readings)
            # A fail at idle ends a PUC test. The Type II record needs both speeds.
            self.stopped = bool(self.sheet.reasons) and not self.plan.type_ii
        return True
