"""The job that checks an instrument, and not a vehicle."""

from puc_core import abilities, upkeep
from puc_firmware.check_log import CheckLog
from puc_firmware.inputs import Inputs
from puc_firmware.jobs import Job, shed_rules
from puc_firmware.order import Order, moment, text, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class InstrumentCheck(Job):
    def __init__(
        self, message: "dict[str, Any]", log: CheckLog, inputs: Inputs, now_ms: int
    ) -> None:
        order, check = _check_order(message)
        self._check = check
        self._log = log
        can = inputs.driver(order.plan.is_smoke).abilities
        if check["kind"] == "leak_test" and abilities.LEAK_TEST not in can:
            raise ValueError("this analyser has no leak test that the board can start")
        procedure = upkeep.upkeep_procedure(check["kind"], check["label"], can)
        shed_rules(order.plan, procedure.sheet.plan)
        super().__init__(order, procedure, inputs, now_ms)

    def about(self) -> "dict[str, Any]":
        about = super().about()
        about["check"] = self._check["kind"]
        return about

    def save(self) -> "dict[str, Any]":
        result = self.procedure.result or {}
        for name in ("outcome", "reasons", "values", "limits"):
            self._check[name] = result[name]
        self._log.add(self._check)
        return {"check": self._check}


def _check_order(message: "dict[str, Any]") -> "tuple[Order, dict[str, Any]]":
    """Reads a request for a check. Returns a stand-in order, and the check as it will be kept."""
    kind, label = text(message, "kind"), message.get("label", {})
    if kind not in upkeep.LABELS or not isinstance(label, dict):
        raise ValueError("unknown kind of check")
    ranges = upkeep.LABELS[kind]
    check: dict[str, Any] = {"kind": kind, "time_s": moment(message, "time_s")}
    check["label"] = {name: whole(label, name, *ranges[name]) for name in ranges}
    if check["time_s"] is None or None in check["label"].values():
        raise ValueError("a check needs the time, and every value from the label")
    for name in ("ref", "operator", "instrument_serial"):
        check[name] = text(message, name)
    return Order({"vehicle": upkeep.nominal_plan(kind).vehicle.to_dict()}), check
