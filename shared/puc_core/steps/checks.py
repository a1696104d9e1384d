"""The checks of vehicle and instrument that come before any measurement."""

from puc_core import abilities, events
from puc_core.events import Sample, Signal
from puc_core.sheet import Sheet
from puc_core.steps.base import Confirm, Step

_BULB_MS = 500
_STEADY_MS = 2000
_OBD_ANSWERS_MS = 16_000  # the lamp's time to go out, and the next reading of it
_NATURAL_IDLE_MS = 4500  # as long as `IdleWatch` needs to learn the speed of an idle


class BulbCheck(Step):
    """Waits to see the lamp lit at key-on. Otherwise a missing bulb would look like no fault."""

    name = "bulb_check"
    instruction = "key_on"
    expiry_reason = "bulb_check_not_done"
    zeroed = False

    def sample(self, sample: Sample) -> bool:
        if self.is_running(sample):
            return self.held(sample, "engine_running", _BULB_MS)
        self.expiry_reason = "mil_not_working"
        return self.held(sample, "" if sample.flags & events.MIL_LIT else "lamp_dark", _BULB_MS)


class StartEngine(Step):
    name = "start_engine"
    instruction = "start_engine"
    expiry_reason = "engine_not_running"
    zeroed = False
    _obd_absent = False

    def sample(self, sample: Sample) -> bool:
        if not self.is_running(sample):
            return self.held(sample, "engine_stopped", _STEADY_MS)
        lit = sample.flags & events.MIL_LIT and self.plan["mil_bars"]
        return self.held(sample, "lamp_lit" if lit else "", self._steady_ms())

    def signal(self, signal: Signal) -> bool:
        self._obd_absent = self._obd_absent or signal.kind == events.OBD_ABSENT
        return False

    def _steady_ms(self) -> int:
        """How long the engine must run before this step is over.

        If the zero was made ahead, no later step leaves time to learn the idle speed and to let OBD
        answer, so this one has to.
        """
        if not self.sheet.air_checks:
            return _STEADY_MS
        unread = self.plan["mil_bars"] and not (self.plan.mil_line or self.sheet.mil_read_by)
        return _OBD_ANSWERS_MS if unread and not self._obd_absent else _NATURAL_IDLE_MS


class WarmUp(Step):
    name = "warm_up"
    instruction = "probe_out"
    expiry_reason = "instrument_warming_up"
    zeroed = False
    leak_bars = True

    def sample(self, sample: Sample) -> bool:
        if self.leak_bars and sample.flags & events.LEAK_FAILED:
            return self.stop("leak_test_failed")
        if self.sheet.air_checks and sample.flags & events.ZEROING:
            self.waiting = "zeroing"
            return self.plan.rpm_source != "instrument"  # which gives no speed meanwhile
        self.waiting = "warming_up"
        return not sample.flags & events.WARMING_UP


class Zero(Step):
    name = "zero"
    instruction = "probe_out"
    expiry_reason = "zero_failed"
    zeroed = False
    _begun = False

    def enter(self) -> None:
        self.waiting = "zeroing"
        if not self.sheet.air_checks:
            self.commands.append(events.ZERO)

    def sample(self, sample: Sample) -> bool:
        checks = self.sheet.air_checks
        if checks and checks.state:
            return checks.has_zero()
        if checks:  # they no longer stand
            self.sheet.air_checks = None
            if not sample.flags & events.ZEROING:
                self.commands.append(events.ZERO)
                return False
        if sample.flags & events.ZEROING:
            self._begun = True
            return False
        if not self._begun:
            return False
        if sample.flags & events.ZERO_FAILED or abs(sample.k_per_km) > self.plan["zero_k_per_km"]:
            return self.stop("zero_failed")
        return True


def zeroing(sheet: Sheet) -> list[Step]:
    """The steps that leave the instrument zeroed and ready to draw, by hand where need be."""
    can = sheet.plan.abilities
    steps: list[Step] = [
        Zero(sheet) if abilities.ZERO in can else Confirm(sheet, "zero", "zero_by_hand", "zero")
    ]
    if not sheet.plan.is_smoke and abilities.RESIDUE not in can:
        steps.append(Confirm(sheet, "start_pump", "start_pump", "pump"))
    return steps


class Residue(Step):
    """Checks that air drawn through the probe reads as air, with no HC left in the hose.

    Starting in air also lets the trace show the probe going into the pipe.
    """

    name = "hc_residue"
    instruction = "probe_out"

    def enter(self) -> None:
        self.commands.append(events.SAMPLE)

    def sample(self, sample: Sample) -> bool:
        checks = self.sheet.air_checks
        clean = self.held(sample, self._obstacle(sample), self.plan["residue_ms"], "checking_air")
        if checks:
            clean = checks.is_ready() if checks.state else clean
            if clean:
                self.sheet.air_checks = None
                self.sheet.checked_ahead = {
                    "zero_age_ms": sample.t_ms - checks.zeroed_ms,
                    "residue_hc_ppm": max(0, sample.hc_ppm),
                }
        return clean

    def expire(self) -> bool:
        reasons = {
            "low_flow": "low_flow",
            "gas_in_probe": "probe_not_in_air",
            "below_zero": "below_zero",
        }
        return self.stop(reasons.get(self.waiting, "hc_residue"))

    def _obstacle(self, sample: Sample) -> str:
        if sample.flags & events.LOW_FLOW:
            return "low_flow"
        if sample.co_mpct + sample.co2_mpct > self.plan["air_mpct"]:
            return "gas_in_probe"
        if sample.hc_ppm > self.plan["residue_hc_ppm"] or sample.flags & events.RESIDUE_HIGH:
            return "hc_residue"
        # Zeroed on exhaust, a bench reads air below zero, and would read every car low.
        low = (
            sample.co_mpct < self.plan["lowest_co_mpct"] or sample.co2_mpct < -self.plan["air_mpct"]
        )
        low = low or sample.hc_ppm < self.plan["lowest_hc_ppm"]
        unattended = "zero" in self.sheet.confirmed or self.sheet.air_checks
        return "below_zero" if low and unattended else ""


class WarmEngine(Step):
    name = "warm_engine"
    instruction = "warm_engine"
    limit = "measure_limit_ms"
    expiry_reason = "engine_cold"

    def sample(self, sample: Sample) -> bool:
        if not sample.oil_decic:
            self.sheet.not_checked.add("oil_temperature")
            return True
        self.waiting = "oil_cold"
        may_be_cold = self.plan.is_smoke and not self.plan["cold_oil_bars"]
        return may_be_cold or sample.oil_decic >= self.plan["warm_oil_decic"]
