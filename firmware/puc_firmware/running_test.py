"""One test under way: joins instrument, tachometer and lamp into the procedure's events."""

from puc_core import events
from puc_core.events import Sample, Signal
from puc_core.procedure import Procedure
from puc_firmware.drivers.base import Driver
from puc_firmware.order import Order
from puc_firmware.tachometer import Tachometer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GAS_FIELDS = ("rpm", "oil_decic", "co_mpct", "hc_ppm", "co2_mpct", "o2_mpct", "lambda_milli")
_SMOKE_FIELDS = ("rpm", "oil_decic", "k_per_km")


class RunningTest:
    def __init__(self, order: Order, driver: Driver, now_ms: int) -> None:
        self.order = order
        self.driver = driver
        self.procedure = Procedure(order.plan)
        self.tachometer = Tachometer(order.pulses_per_two_revs)
        self._start_ms = now_ms
        self._latest = Sample()
        driver.begin(order)

    def feed(self, event: "Sample | Signal", now_ms: int, mil_lit: bool = False) -> None:
        if self.procedure.result is not None:
            return
        event.t_ms = now_ms - self._start_ms
        if isinstance(event, Sample):
            if self.order.rpm_source == "pulse":
                event.rpm = self.tachometer.rpm()
            if not self.order.oil_probe:
                event.oil_decic = 0
            if mil_lit:
                event.flags |= events.MIL_LIT
            self._latest = event
        for command in self.procedure.feed(event):
            self.driver.command(command)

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
