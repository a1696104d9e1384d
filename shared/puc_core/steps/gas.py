"""The steps of the idle, high-idle and Type II tests."""

from puc_core.events import Sample
from puc_core.gas.settle import Settler
from puc_core.gas.verdict import note_dilution, write_gas
from puc_core.gas.window import Reading
from puc_core.plan import HIGH_IDLE, IDLE
from puc_core.sheet import Sheet
from puc_core.steps.base import Step

_IN_AIR_MS = 1000
_HALF_AIR_MPCT = 10_500  # of oxygen


class RaiseSpeed(Step):
    """The Type II test clears the engine at a raised speed first."""

    name = "raise_speed"
    instruction = "raise_speed"
    expiry_reason = "raised_speed_missing"

    def enter(self) -> None:
        self.band_rpm = self.plan.band_rpm(HIGH_IDLE)

    def sample(self, sample: Sample) -> bool:
        obstacle = "" if sample.rpm > self.plan["idle_max_rpm"] else "rpm_low"
        return self.held(sample, obstacle, self.plan["type_ii_raised_ms"], "measuring")


class MoveProbe(Step):
    """Air at the analyser shows that the probe did leave the last outlet."""

    name = "next_outlet"
    instruction = "move_probe"
    expiry_reason = "probe_not_in_air"

    def sample(self, sample: Sample) -> bool:
        exhaust = sample.co_mpct + sample.co2_mpct >= self.plan["exhaust_mpct"]
        return self.held(sample, "gas_in_probe" if exhaust else "", _IN_AIR_MS)


class Measure(Step):
    """One reading at one outlet. The outlets of a test share `readings`."""

    limit = "measure_limit_ms"

    def __init__(self, sheet: Sheet, test: str, readings: list[Reading]) -> None:
        super().__init__(sheet)
        self.name = test
        self.band_rpm = self.plan.band_rpm(test)
        self.instruction = "insert_probe" if test == IDLE else "hold_high_idle"
        self._readings = readings
        self._settler = Settler(self.plan, test)
        self._earlier: Reading | None = None  # the noisy windows so far, as one
        self._windows = 0

    def enter(self) -> None:
        """OBD may give the oil's temperature only after the step that waits for it."""
        self._oil_is_late = (
            "oil_temperature" in self.sheet.not_checked and self.plan.rules.version > 1
        )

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
        probe_out = self.waiting in ("no_exhaust", "diluted")
        held = "hold_idle" if self.name == IDLE else "hold_high_idle"
        self.instruction = "insert_probe" if probe_out else held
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
        # Breaking off the window again and again must not save a vehicle that is plainly over.
        earlier, self._earlier = self._earlier, None
        if earlier:
            return self._take(earlier)
        reading = self._settler.conclude()
        long_enough = reading and reading.length_s >= self.plan["window_fail_s"]
        if reading and long_enough and reading.clear and reading.outside:
            return self._take(reading)
        return self.stop(self._settler.reason_for_none())

    def _time_oxygen(self, sample: Sample) -> None:
        """High idle waits longer than hose and cell took to show that the probe had gone in."""
        settings = self.plan.settings
        if self._since_ms is None:
            self._since_ms = sample.t_ms
        if self.name == IDLE and sample.o2_mpct > _HALF_AIR_MPCT and "oxygen_after_ms" in settings:
            wait_ms = sample.t_ms - self._since_ms + settings["oxygen_after_ms"]
            if settings["oxygen_wait_ms"] < wait_ms <= settings["full_wait_ms"]:
                settings["oxygen_wait_ms"] = wait_ms

    def _take(self, reading: Reading) -> bool:
        if self._settler.broken_off_outside and not reading.outside:
            self.sheet.findings.add("readings_disagree")
        reading.compact(self._earlier)
        self._readings.append(reading)
        if len(self._readings) == self.plan.vehicle.outlets:
            write_gas(self.sheet, self.name, self._readings)
            passed = self.name == IDLE and not self.sheet.reasons
            if passed and "all_carbon_mpct" in self.plan.settings:
                note_dilution(self.sheet)
            # A fail at idle ends a PUC test. The Type II record needs both speeds.
            self.stopped = bool(self.sheet.reasons) and not self.plan.type_ii
        return True
