"""The steps that stand in for a wire to the lamp, and for a clamp on the engine."""

from puc_core import events
from puc_core.events import Sample, Signal
from puc_core.steps.base import Step


class ReadLamp(Step):
    """Learns the state of a lamp that has no wire: from OBD, or else by asking the operator."""

    name = "read_lamp"
    instruction = "hold_idle"
    expiry_reason = "mil_not_read"

    def sample(self, sample: Sample) -> bool:
        if "obd" in self.sheet.mil_read_by:
            return True
        # A healthy lamp is lit too while the engine stands.
        self.needs_confirm = self.is_question = self.is_running(sample)
        self.instruction = "look_at_lamp" if self.is_question else "start_engine"
        return False

    def signal(self, signal: Signal) -> bool:
        if not self.is_question or signal.kind not in (events.CONFIRM, events.DENY):
            return False
        self.sheet.mil_read_by.add("operator")
        return signal.kind == events.CONFIRM or self.stop("mil_on")


class ObdRate(Step):
    """Checks that OBD gives the speed often enough to follow a run of a second or two."""

    name = "obd_rate"
    instruction = "hold_idle"
    limit = "obd_limit_ms"
    expiry_reason = "obd_too_slow"

    def enter(self) -> None:
        self.waiting = "timing_obd"
        self._times_ms: list[int] = []

    def signal(self, signal: Signal) -> bool:
        if signal.kind != events.OBD_RPM:
            return False
        trial_ms = self.plan["obd_trial_ms"]
        self._times_ms = [t_ms for t_ms in self._times_ms if signal.t_ms - t_ms < trial_ms]
        self._times_ms.append(signal.t_ms)
        return 1000 * len(self._times_ms) > self.plan["obd_least_hz"] * trial_ms
