"""The quick simulator's OBD adapter: signals as the firmware would give them, and no bytes."""

from typing import Any

from puc_core import events
from puc_core.events import Signal
from puc_hil.engines import Engine
from puc_hil.obd_vehicle import ObdSpec

_OBD_FOUND_S = 3.0
_OBD_LAMP_EVERY_S = 5.0
_BULB_CHECK_S = 2.5


class QuickAdapter:
    """What the firmware learns through an ELM327, about as often."""

    def __init__(self, spec: ObdSpec, engine: Engine) -> None:
        self.facts: dict[str, Any] = {}
        self._spec, self._engine = spec, engine
        self._rpm_due_s = self._lamp_due_s = _OBD_FOUND_S
        self._stopped_s = float("-inf")
        self._lamp = False

    def step(self, now_s: float) -> list[Signal]:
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
