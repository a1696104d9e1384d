"""The analyser's zero and the check of its hose, made in clean air before a test has started.

The board keeps the readings of these checks, and puts them at the head of the test's trace with
times below zero. So the test, and any replay of it, decides afresh whether they still stand.
"""

from puc_core import events
from puc_core.events import Sample, Signal
from puc_core.plan import Plan

NONE = ""
ASKED = "asked"
ZEROING = "zeroing"
CHECKING = "checking"  # air is being drawn, to show that the hose is clean
READY = "ready"


class AirChecks:
    """Follows one zero that the board asked for, and the air that is drawn after it."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.state = NONE
        self.zeroed_ms = 0
        self.flowing_ms: int | None = None  # since when air has come through the probe
        self.low_ms: int | None = None  # since when its HC has been low
        self._last_ms = 0

    def has_zero(self) -> bool:
        return self.state in (CHECKING, READY)

    def is_ready(self) -> bool:
        return self.state == READY

    def feed(self, event: "Sample | Signal") -> list[str]:
        """Follows one event, and returns the commands for the analyser."""
        if isinstance(event, Signal):
            if event.kind == events.ZERO_ASKED:
                self.state, self._last_ms = ASKED, event.t_ms
            return []
        gap_ms, self._last_ms = event.t_ms - self._last_ms, event.t_ms
        if event.flags & events.WARMING_UP or gap_ms > self._plan["checks_gap_ms"]:
            self.state = NONE
        elif event.flags & events.ZEROING:
            # A zero that the board did not ask for may have been made on exhaust.
            self.state = ZEROING if self.state in (ASKED, ZEROING) else NONE
        elif self.state == ZEROING:
            self.state = NONE if event.flags & events.ZERO_FAILED else CHECKING
            self.zeroed_ms, self.flowing_ms, self.low_ms = event.t_ms, None, None
            return [events.SAMPLE] if self.state else []
        elif self.has_zero():
            self.state = self._watch(event)
        return []

    def _watch(self, sample: Sample) -> str:
        plan, t_ms = self._plan, sample.t_ms
        in_air = -plan["air_mpct"] <= sample.co_mpct + sample.co2_mpct <= plan["air_mpct"]
        low = sample.co_mpct < plan["lowest_co_mpct"] or sample.hc_ppm < plan["lowest_hc_ppm"]
        if low or not in_air or t_ms - self.zeroed_ms > plan["checks_stand_ms"]:
            return NONE
        if sample.flags & events.LOW_FLOW:
            self.flowing_ms = None
        elif self.flowing_ms is None:
            self.flowing_ms = t_ms
        if sample.hc_ppm > plan["residue_hc_ppm"] or sample.flags & events.RESIDUE_HIGH:
            self.low_ms = None
        elif self.low_ms is None:
            self.low_ms = t_ms
        if self.flowing_ms is None or self.low_ms is None:
            return CHECKING
        # Air must flow for long enough to pass the whole hose. Only then does a low HC show that
        # the hose is clean.
        passed = t_ms - self.flowing_ms >= plan["residue_ms"]
        return READY if passed and t_ms - self.low_ms >= plan["residue_low_ms"] else CHECKING
