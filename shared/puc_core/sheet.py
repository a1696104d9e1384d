"""The sheet on which a test writes what it found, and the result made from it."""

from puc_core.outcomes import PASS, outcome_of
from puc_core.plan import Plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_core.air_checks import AirChecks


class Sheet:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.limits = plan.limits
        self.values: dict[str, int] = {}
        self.reasons: list[str] = []
        self.findings: set[str] = set()
        self.not_checked: set[str] = set()
        self.confirmed: set[str] = set()  # checks that rest on the operator's word
        self.mil_read_by: set[str] = set()
        self.runs: list[dict[str, Any]] = []
        self.air_checks: AirChecks | None = None  # from before the start, until they are used
        self.checked_ahead: dict[str, int] = {}
        self.pedal_rest_pct: int | None = None  # the least that OBD has given in this test
        if plan.stage_is_implausible():
            self.findings.add("stage_implausible")

    def judge(self, name: str, value: int, reason: str) -> None:
        """Write a value down and hold it to its limit, if it has one. Equal to the limit passes."""
        self.values[name] = value
        if name in self.plan.limits and value > self.plan.limits[name]:
            self.reasons.append(reason)

    def void(self, reason: str) -> None:
        """Leaves the test with this reason and no verdict, whatever has been measured so far."""
        self.reasons = [reason]

    def result(self) -> "dict[str, Any]":
        result: dict[str, Any] = {
            "outcome": outcome_of(self.reasons[0]) if self.reasons else PASS,
            "reasons": self.reasons,
            "findings": sorted(self.findings),
            "not_checked": sorted(self.not_checked),
            "values": self.values,
            "limits": self.limits,
            "limits_status": self.plan.row.status,
            "rules": self.plan.rules.name,
        }
        if self.runs:
            result["runs"] = self.runs
        if self.checked_ahead:
            result["checked_ahead"] = self.checked_ahead
        if self.confirmed:
            result["confirmed_by_operator"] = sorted(self.confirmed)
        if self.mil_read_by and self.plan.names_lamp_readers:
            result["mil_read_by"] = sorted(self.mil_read_by)
        return result
