"""The steps by which an instrument is checked against something known."""

from puc_core import events
from puc_core.events import Sample
from puc_core.sheet import Sheet
from puc_core.steps.base import Step
from puc_core.units import GAS_STEP_MPCT, SMOKE_STEP_PER_KM, divide

_MOST_SAMPLES = 200


class LeakTest(Step):
    """Runs the analyser's own leak test, in which it pumps against a capped probe."""

    name = "leak_test"
    instruction = "keep_capped"
    expiry_reason = "instrument_refused"
    zeroed = False
    _begun = False

    def enter(self) -> None:
        self.commands.append(events.LEAK_TEST)
        self.waiting = "leak_testing"

    def sample(self, sample: Sample) -> bool:
        if sample.flags & events.LEAK_TESTING:
            self._begun = True
            return False
        if self._begun and sample.flags & events.LEAK_FAILED:
            return self.stop("leak_found")
        return self._begun


class Compare(Step):
    """Waits for steady readings of a gas bottle or a filter, and holds them to its label."""

    expiry_reason = "not_settled"

    def __init__(self, sheet: Sheet, name: str, label: dict[str, int]) -> None:
        super().__init__(sheet)
        self.name = name
        self.instruction = "keep_filter" if self.plan.is_smoke else "open_bottle"
        self._label = label
        self._held: list[Sample] = []
        sheet.limits = {}
        for quantity, value in label.items():
            sheet.limits["min_" + quantity] = value - self._tolerance(quantity)
            sheet.limits["max_" + quantity] = value + self._tolerance(quantity)

    def enter(self) -> None:
        if not self.plan.is_smoke:
            self.commands.append(events.SAMPLE)

    def sample(self, sample: Sample) -> bool:
        plan = self.plan
        if not plan.is_smoke and sample.co_mpct + sample.co2_mpct <= plan["air_mpct"]:
            obstacle = "no_span_gas"
        else:
            first = self._held[0] if self._held else sample
            moves = [(abs(getattr(sample, q) - getattr(first, q)), q) for q in self._label]
            obstacle = "unsteady" if any(2 * by > self._tolerance(q) for by, q in moves) else ""
        self._held = [] if obstacle else (self._held + [sample])[:_MOST_SAMPLES]
        if not self.held(sample, obstacle, plan["check_steady_ms"], "measuring"):
            return False
        for quantity, value in self._label.items():
            step = {"hc_ppm": 1, "k_per_km": SMOKE_STEP_PER_KM}.get(quantity, GAS_STEP_MPCT)
            read = divide(sum(getattr(s, quantity) for s in self._held), len(self._held), step)
            self.sheet.values[quantity] = read
            if abs(read - value) > self._tolerance(quantity):
                self.sheet.reasons = ["out_of_tolerance"]
        return True

    def _tolerance(self, quantity: str) -> int:
        share = self._label[quantity] * self.plan["check_pct"] // 100
        return max(share, self.plan["check_" + quantity])
