"""Gets the analyser ready between two vehicles: flushes it, zeroes it and checks its hose."""

from puc_core import events
from puc_core.air_checks import ASKED, ZEROING, AirChecks
from puc_core.events import Sample, Signal
from puc_core.plan import Plan
from puc_core.trace import TraceWriter

FLUSHING = "flushing"

_KEEP_EVERY_MS = 5000
_LARGEST_TRACE_BYTES = 2000
_FLUSH_LIMIT_MS = 60_000  # a probe that is left in the pipe must not keep the pump running


class Preparation:
    """Leads the analyser through the checks between two vehicles.

    The caller starts the pump, and times the events from that moment. The preparation is over when
    the checks have lapsed, or cannot be made. A test that starts after that makes them itself, and
    reports whatever is wrong.
    """

    def __init__(self, plan: Plan) -> None:
        self.is_over = False
        self._plan = plan
        self._checks = AirChecks(plan)
        self._kept = TraceWriter()
        self._unkept: Sample | None = None
        self._kept_ms = self._since_ms = 0
        # With less CO + CO2 than this the probe is out of the pipe. The zero flushes the rest.
        self._flushed_mpct = plan["thin_floor_mpct"]

    def state(self) -> str:
        """One of flushing, zeroing, checking and ready."""
        return ZEROING if self._checks.state == ASKED else self._checks.state or FLUSHING

    def feed(self, event: "Sample | Signal") -> list[str]:
        """Follows one event, and returns the commands for the analyser."""
        if isinstance(event, Signal):  # each one that an analyser's driver gives is a fault
            self.is_over = True
            return []
        checks, plan = self._checks, self._plan
        if not checks.state:
            return self._flush(event)
        before = (checks.state, checks.flowing_ms, checks.low_ms)
        commands = checks.feed(event)
        changed = before != (checks.state, checks.flowing_ms, checks.low_ms)
        # Readings that change nothing are thinned out, but never so that a gap appears.
        if self._unkept and event.t_ms - self._kept_ms > _KEEP_EVERY_MS:
            self._keep(self._unkept)
        self._unkept = event
        if changed:
            self._keep(event)
        if not checks.state and event.co_mpct + event.co2_mpct > plan["air_mpct"]:
            self._since_ms, self._flushed_mpct = event.t_ms, plan["air_mpct"]  # begin again
        elif not checks.state or len(self._kept.data) > _LARGEST_TRACE_BYTES:
            self.is_over = True
        elif self.state() == ZEROING:
            self.is_over = event.t_ms - self._since_ms > plan["step_limit_ms"]
        return commands

    def trace(self) -> bytes:
        """The readings that a test needs in order to take the checks over."""
        if self._unkept:
            self._keep(self._unkept)
        return bytes(self._kept.data) if self._checks.state and not self.is_over else b""

    def _flush(self, sample: Sample) -> list[str]:
        if sample.flags & events.WARMING_UP or sample.t_ms - self._since_ms > _FLUSH_LIMIT_MS:
            self.is_over = True
            return []
        busy = sample.flags & (events.ZEROING | events.LEAK_TESTING | events.LOW_FLOW)
        if busy or sample.co_mpct + sample.co2_mpct > self._flushed_mpct:
            return []
        asked = Signal(sample.t_ms, events.ZERO_ASKED)
        self._checks.feed(asked)
        self._kept = TraceWriter()
        self._keep(asked)
        return [events.ZERO]

    def _keep(self, event: "Sample | Signal") -> None:
        self._kept.add(event)
        self._kept_ms, self._unkept = event.t_ms, None
