"""Procedures that test the instrument and not a vehicle."""

from puc_core import rules
from puc_core.plan import Plan
from puc_core.procedure import Procedure
from puc_core.sheet import Sheet
from puc_core.steps.base import Confirm, Step
from puc_core.steps.checks import WarmUp, zeroing
from puc_core.steps.upkeep import Compare, LeakTest
from puc_core.vehicle import Vehicle

# By kind: what the label on the bottle or the filter has to give, and the range that can be used.
LABELS: dict[str, dict[str, tuple[int, int]]] = {
    "analyser_zero": {},
    "leak_test": {},
    "span_check": {"co_mpct": (100, 15_000), "hc_ppm": (20, 15_000), "co2_mpct": (1000, 20_000)},
    "opacimeter_zero": {},
    "filter_check": {"k_per_km": (300, 10_000)},
}
SMOKE_KINDS = ("opacimeter_zero", "filter_check")


def nominal_plan(kind: str) -> Plan:
    """A plan for checking an instrument.

    Thresholds are looked up by vehicle, so it borrows a vehicle that no lamp can bar.
    """
    fuel = "diesel" if kind in SMOKE_KINDS else "petrol"
    return Plan(rules.named(rules.DEFAULT), Vehicle(4, fuel, "BS3"))


def upkeep_procedure(kind: str, label: dict[str, int], abilities: tuple[str, ...]) -> Procedure:
    def sequence(sheet: Sheet) -> list[Step]:
        sheet.limits = {}
        warm_up = WarmUp(sheet)
        warm_up.leak_bars = kind == "span_check"
        if kind == "leak_test":
            return [warm_up, Confirm(sheet, "cap_probe", "cap_probe"), LeakTest(sheet)]
        steps = [warm_up] + zeroing(sheet)
        if kind == "filter_check":
            steps.append(Confirm(sheet, "insert_filter", "insert_filter"))
        return steps + [Compare(sheet, kind, label)] if label else steps

    plan = nominal_plan(kind)
    plan.abilities = abilities
    return Procedure(plan, {}, sequence)
