"""Whether an instrument's calibration and checks allow a test."""

from puc_core.plan import Plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

IN_DATE = "in_date"
OVERDUE = "overdue"
UNKNOWN = "unknown"
FAILED = "failed"
BARRING = (OVERDUE, FAILED)


def states(plan: Plan, header: "dict[str, Any]") -> dict[str, str]:
    """The state of the calibration and of each check of the instrument, by name.

    A state that depends on an unknown date or an unset clock is unknown, never guessed.
    """
    instrument, time_s = header["instrument"], header["time_s"]
    due_s, tested_s = instrument.get("calibration_due_s"), instrument.get("leak_test_s")
    found = {"calibration": UNKNOWN}
    if time_s is not None and due_s is not None:
        found["calibration"] = IN_DATE if time_s < due_s else OVERDUE
    elif due_s is not None and header.get("last_test_s", -1) >= due_s:
        found["calibration"] = OVERDUE  # no clock is needed to know that
    if not plan.is_smoke:
        found["leak_test"] = FAILED if instrument.get("leak_test_failed") else UNKNOWN
        if time_s is not None and tested_s is not None:
            fresh = 0 <= time_s - tested_s <= plan["leak_test_valid_s"]
            found["leak_test"] = IN_DATE if fresh else OVERDUE
    if instrument.get("span_check_passed") is False:
        found["span_check"] = FAILED
    return found
