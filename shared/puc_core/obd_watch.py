"""What a vehicle's own diagnostics say against it, watched for the whole of a test."""

from puc_core import events
from puc_core.events import Signal
from puc_core.plan import Plan
from puc_core.sheet import Sheet


class ObdWatch:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._km: int | None = None
        self._incomplete: int | None = None
        self._streak = 0  # of speeds on one side of the tachometer's; the sign is the side
        self._disagreed = False

    def feed(self, signal: Signal, tachometer_rpm: int | None) -> None:
        if signal.kind == events.OBD_KM_SINCE_CLEARING:
            self._km = signal.value
        elif signal.kind == events.OBD_INCOMPLETE:
            self._incomplete = signal.value
        elif signal.kind == events.OBD_RPM and tachometer_rpm is not None:
            self._compare(signal.value, tachometer_rpm)

    def write(self, sheet: Sheet) -> None:
        if self._disagreed:
            sheet.findings.add("rpm_disagrees")
        if self._just_cleared():
            sheet.findings.add("codes_cleared")

    def _compare(self, obd_rpm: int, rpm: int) -> None:
        """Counts the OBD speeds in a row that are too far to one side of the tachometer's.

        One lags the other while the speed changes, so only a lasting gap counts.
        """
        plan = self._plan
        allowed_rpm = max(plan["obd_gap_rpm"], rpm * plan["obd_gap_pct"] // 100)
        side = (obd_rpm > rpm + allowed_rpm) - (obd_rpm < rpm - allowed_rpm)
        self._streak = self._streak + side if self._streak * side > 0 else side
        self._disagreed = self._disagreed or abs(self._streak) >= plan["obd_gap_count"]

    def _just_cleared(self) -> bool:
        """Whether the fault codes were cleared so lately that a fault could still be hidden.

        Once every monitor has run again with the lamp off, clearing has hidden nothing.
        """
        if self._km is not None:
            return self._km < self._plan["cleared_within_km"] and self._incomplete != 0
        return self._incomplete is not None and self._incomplete >= self._plan["cleared_monitors"]
