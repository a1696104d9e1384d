"""Exhaust that reaches the analyser mixed with air, and whether the air could hide a fail."""

from puc_core.gas.totals import Totals
from puc_core.plan import Plan


def all_carbon_mpct(co_mpct: int, hc_ppm: int, co2_mpct: int) -> int:
    """The CO2 that a sample would hold had it all burnt, whatever the engine's mixture.

    Hexane has six carbons, and a rich mixture is stronger by a third of its CO.
    """
    return co2_mpct + 2 * co_mpct // 3 + 6 * hc_ppm // 10


def is_thin(plan: Plan, totals: Totals) -> bool:
    weak = totals.co_mpct + totals.co2_mpct < plan["exhaust_mpct"] * totals.count
    return weak or 100 * _all_carbon(totals) < plan["thin_pct"] * plan["full_carbon_mpct"]


def holds_air(plan: Plan, outlets: list[Totals]) -> bool:
    """Whether the sample at any outlet is weak enough to have had air mixed in.

    CO + CO2 cannot tell: undiluted exhaust also has under 15 % if it is from CNG or LPG, or is rich
    in HC. So all the carbon is counted, against the fuel's own full strength.
    """
    if not plan.judges_thin_samples:
        return True
    airless_mpct = plan["airless_pct"] * plan["full_carbon_mpct"] // 100
    return any(_all_carbon(totals) < airless_mpct for totals in outlets)


def at_worst(plan: Plan, totals: Totals, quantity: str, value: int) -> int:
    """The most that this `co_mpct` or `hc_ppm` could be with the sample's air taken out.

    The instrument may read the gas low and CO2 high, and the correction multiplies both errors.
    The regulation's correction is too small for a two-stroke and for a rich mixture, so the one
    by all carbon is used where it is larger.
    """
    value = max(value, 0)
    value += max(plan["check_" + quantity], value * plan["check_pct"] // 100)
    error_mpct = plan["check_co2_mpct"]
    carbon_mpct = (totals.co_mpct + totals.co2_mpct) // totals.count
    return max(
        value * plan["undiluted_mpct"] // max(1, carbon_mpct - error_mpct),
        value * plan["full_carbon_mpct"] // max(1, _all_carbon(totals) - error_mpct),
    )


def _all_carbon(totals: Totals) -> int:
    return all_carbon_mpct(totals.co_mpct, totals.hc_ppm, totals.co2_mpct) // totals.count
