"""Judges a log from other equipment with the live test's own detectors, in any order of phases."""

from puc_core.codes import CHECKS
from puc_core.events import MIL_UNREAD, Sample
from puc_core.gas.log import GasLog
from puc_core.glitches import without_glitches
from puc_core.mil import MilWatch
from puc_core.plan import Plan
from puc_core.sheet import Sheet
from puc_core.smoke.log import SmokeLog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

_OF_A_DRIVER = ("pump", "peak", "checksum")  # checks that concern a driver, which a log lacks
_GAS_CHECKS = ("leak_test", "hc_residue", "low_flow")


def judge_log(plan: Plan, samples: "Iterable[Sample]") -> "dict[str, Any]":
    """The result for a log. It reads the samples once, in bounded memory."""
    sheet = Sheet(plan)
    mil = MilWatch(plan)
    judge = SmokeLog(sheet) if plan.is_smoke else GasLog(sheet)
    ran = has_mil = False
    for sample in without_glitches(samples):
        mil.feed(sample)
        judge.feed(sample)
        ran = ran or sample.rpm >= plan["running_rpm"]
        has_mil = has_mil or not sample.flags & MIL_UNREAD
    judge.conclude()
    if not ran:
        sheet.void("engine_not_running")
    mil.write(sheet)
    shown = {
        "mil": has_mil or not plan["mil_bars"],
        "mil_bulb": mil.bulb_seen or not plan["mil_bars"],
        "oil_temperature": any(name.endswith("oil_decic") for name in sheet.values),
    }
    for check in CHECKS:
        if check in _OF_A_DRIVER:
            continue
        if not shown.get(check) and not (plan.is_smoke and check in _GAS_CHECKS):
            sheet.not_checked.add(check)
    return sheet.result()
