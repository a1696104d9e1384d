"""The quick simulator's OBD adapter: signals as the firmware would give them, and no bytes."""

from typing import Any

from puc_core import events
from puc_core.events import Signal
from puc_hil.obd.ecus import ObdSpec
from puc_hil.vehicle.engines import DieselEngine, Engine

_OBD_FOUND_S = 3.0
_OBD_LAMP_EVERY_S = 5.0
_BULB_CHECK_S = 2.5
_PEDAL_EVERY_MS = 200  # the slowest that the firmware asks for it
_PEDAL_REPEAT_MS = 1000
_PEDAL_CHANGE_PCT = 2


class QuickAdapter:
    """Gives the signals that the firmware gets through an ELM327, and about as often."""

    def __init__(self, spec: ObdSpec, engine: Engine) -> None:
        self.facts: dict[str, Any] = {}
        self._spec, self._engine = spec, engine
        self._rpm_due_s = self._lamp_due_s = _OBD_FOUND_S
        self._stopped_s = float("-inf")
        self._lamp = False
        self._pedal_asked_ms = self._pedal_told_ms = self._pedal_pct = 0

    def step(self, now_s: float) -> list[Signal]:
        if not self._spec.plugged_s[0] <= now_s < self._spec.plugged_s[1]:
            return []
        return self._watch(now_s) + self._pedal(round(1000 * now_s))

    def _pedal(self, now_ms: int) -> list[Signal]:
        ends_pct, engine = self._spec.pedal_pct, self._engine
        if not (ends_pct and self.facts and isinstance(engine, DieselEngine)):
            return []
        if now_ms - self._pedal_asked_ms < _PEDAL_EVERY_MS:
            return []
        self._pedal_asked_ms, self.facts["pedal_pid"] = now_ms, "49"
        pct = round(ends_pct[0] + engine.pedal * (ends_pct[1] - ends_pct[0]))
        moved = abs(pct - self._pedal_pct) >= _PEDAL_CHANGE_PCT
        if not moved and now_ms - self._pedal_told_ms < _PEDAL_REPEAT_MS:
            return []
        self._pedal_told_ms, self._pedal_pct = now_ms, pct
        return [Signal(0, events.OBD_PEDAL, pct)]

    def _watch(self, now_s: float) -> list[Signal]:
        spec, engine, signals = self._spec, self._engine, []
        if not engine.running:
            self._stopped_s = now_s
        self._lamp |= now_s - self._stopped_s > _BULB_CHECK_S and engine.lamp_lit(now_s)
        if now_s < self._rpm_due_s:
            return []
        if not self.facts:
            self.facts = _survey(spec)
            signals.append(Signal(0, events.OBD_KM_SINCE_CLEARING, spec.km_since_clearing))
            signals.append(Signal(0, events.OBD_INCOMPLETE, len(spec.incomplete)))
        if now_s >= self._lamp_due_s:
            self._lamp_due_s = now_s + _OBD_LAMP_EVERY_S
            self.facts["mil"] = self._lamp if spec.mil is None else spec.mil
            signals.append(Signal(0, events.OBD_MIL, int(self.facts["mil"])))
        self._rpm_due_s = now_s + 1
        return [*signals, Signal(0, events.OBD_RPM, round(engine.rpm * spec.rpm_factor))]


def _survey(spec: ObdSpec) -> dict[str, Any]:
    facts = {
        "protocol": "can11_500k",
        "dtcs": list(spec.codes),
        "dtc_count": len(spec.codes),
        "km_with_mil": spec.km_with_mil,
        "km_since_clearing": spec.km_since_clearing,
        "readiness": {"incomplete": list(spec.incomplete)},
    }
    return facts | ({"vin": spec.vin} if spec.vin else {})
