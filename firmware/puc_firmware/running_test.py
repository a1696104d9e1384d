"""One test under way: joins instrument, tachometer and lamp into the procedure's events."""

from puc_core import events
from puc_core.events import Sample, Signal
from puc_core.record import LARGEST_TRACE_BYTES, procedure_for
from puc_core.trace import TraceWriter
from puc_firmware.drivers.base import Driver
from puc_firmware.order import Order
from puc_firmware.tachometer import Tachometer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GAS_FIELDS = ("rpm", "oil_decic", "co_mpct", "hc_ppm", "co2_mpct", "o2_mpct", "lambda_milli")
_SMOKE_FIELDS = ("rpm", "oil_decic", "k_per_km")


class RunningTest:
    def __init__(self, order: Order, header: "dict[str, Any]", driver: Driver, now_ms: int) -> None:
        self.order = order
        self.header = header
        self.trace = TraceWriter()
        self.driver = driver
        self.procedure = procedure_for(header)
        self.tachometer = Tachometer(order.pulses_per_two_revs)
        self._start_ms = now_ms
        self._latest = Sample()
        driver.begin(order)
        self.feed(Signal(0, events.START), now_ms)

    def is_over(self) -> bool:
        return self.procedure.result is not None

    def press(self, key: str, index: int | None, now_ms: int) -> None:
        """A confirmation counts only for the step that it was given at."""
        if key == "abort":
            self.feed(Signal(0, events.ABORT), now_ms)
        elif self.procedure.step.needs_confirm and index == self.procedure.index:
            self.feed(Signal(0, events.CONFIRM), now_ms)

    def feed(self, event: "Sample | Signal", now_ms: int, mil_lit: bool = False) -> None:
        if self.is_over():
            return
        if len(self.trace) >= LARGEST_TRACE_BYTES:
            event = Signal(0, events.TRACE_FULL)
        event.t_ms = now_ms - self._start_ms
        if isinstance(event, Sample):
            if self.order.rpm_source == "pulse":
                event.rpm = self.tachometer.rpm()
            if not self.order.oil_probe:
                event.oil_decic = 0
            if mil_lit:
                event.flags |= events.MIL_LIT
            self._latest = event
        self.trace.add(event)
        for command in self.procedure.feed(event):
            self.driver.command(command)
        if self.is_over():
            self.driver.end()
            self.header["result"] = self.procedure.result

    def live(self) -> "dict[str, Any]":
        procedure, sample = self.procedure, self._latest
        step = procedure.step
        fields = _SMOKE_FIELDS if self.order.plan.is_smoke else _GAS_FIELDS
        runs = procedure.sheet.runs
        return {
            "type": "live",
            "t_ms": sample.t_ms,
            "index": procedure.index,
            "step": step.name,
            "instruction": step.instruction,
            "waiting": step.waiting,
            "progress_pct": step.progress_pct,
            "needs_confirm": step.needs_confirm,
            "band_rpm": step.band_rpm,
            "mil": bool(sample.flags & events.MIL_LIT),
            "readings": {name: getattr(sample, name) for name in fields},
            "runs": len(runs),
            "last_run": runs[-1] if runs else None,
        }
