"""Turns the settled gas readings, one for each outlet, into values, reasons and findings."""

from puc_core.gas import thin
from puc_core.gas.totals import Totals
from puc_core.gas.window import Reading
from puc_core.plan import IDLE
from puc_core.sheet import Sheet
from puc_core.units import GAS_STEP_MPCT, divide, mean_of_ratios


def write_gas(sheet: Sheet, test: str, readings: list[Reading]) -> None:
    outlets = [reading.totals() for reading in readings]
    _write_conditions(sheet, test, outlets)
    _write_co(sheet, test, outlets)
    _write_hc(sheet, test, outlets)
    # CO can fail before the oxygen cell has caught up. Lambda is then left out.
    doubtful = any(reading.lambda_doubtful for reading in readings)
    early = doubtful and "high_idle_co_over_limit" in sheet.reasons
    if test != IDLE and sheet.plan.judges_high_idle() and not early:
        _write_lambda(sheet, outlets)
    if not all(reading.steady for reading in readings):
        sheet.findings.add("readings_unsteady")
    if any(reading.frozen for reading in readings):
        sheet.findings.add("readings_frozen")
    if test == IDLE and sheet.plan.judges_thin_samples and not sheet.reasons:
        _allow_for_air(sheet, outlets)


def note_dilution(sheet: Sheet, readings: list[Reading]) -> None:
    """Adds the finding `sample_diluted` if a pass at idle would fail without the sample's air.

    The regulation's correction is too small for a two-stroke and for a rich mixture, so this one
    scales by all the carbon.
    """
    plan, values = sheet.plan, sheet.values
    if not thin.holds_air(plan, [reading.totals() for reading in readings]):
        return
    hc_ppm = values.get("idle_hc_measured_ppm", values["idle_hc_ppm"])
    carbon_mpct = thin.all_carbon_mpct(values["idle_co_mpct"], hc_ppm, values["idle_co2_mpct"])
    for gas, name in (("co", "idle_co_mpct"), ("hc", "idle_hc_ppm")):
        over = values[name] * plan["all_carbon_mpct"] > plan.limits[name] * carbon_mpct
        if over and f"corrected_{gas}_over_limit" not in sheet.findings:
            sheet.findings.add("sample_diluted")


def _allow_for_air(sheet: Sheet, outlets: list[Totals]) -> None:
    """Takes back a pass at idle if air in a thin sample could be hiding a fail.

    Each window was checked as it was read, but a mean over outlets or windows can pass though one
    of them was thin and over the limit.
    """
    plan = sheet.plan
    co_mpct = hc_ppm = 0
    for totals in outlets:
        co, hc = divide(*totals.co(plan, False)), divide(*totals.hc(plan))
        if thin.is_thin(plan, totals):
            sheet.findings.add("thin_sample")
            co = thin.at_worst(plan, totals, "co_mpct", co)
            hc = thin.at_worst(plan, totals, "hc_ppm", hc)
        co_mpct, hc_ppm = co_mpct + co, hc_ppm + hc
    limits, count = plan.limits, len(outlets)
    over = co_mpct // count > limits["idle_co_mpct"] or hc_ppm // count > limits["idle_hc_ppm"]
    if over and "thin_sample" in sheet.findings:
        sheet.findings.remove("thin_sample")
        sheet.void("sample_too_thin")


def _write_conditions(sheet: Sheet, test: str, outlets: list[Totals]) -> None:
    values = sheet.values
    values[test + "_rpm"] = mean_of_ratios([(t.rpm, t.count) for t in outlets])
    values[test + "_min_rpm"] = min(t.min_rpm for t in outlets)
    values[test + "_max_rpm"] = max(t.max_rpm for t in outlets)
    co2 = [(t.co2_mpct, t.count) for t in outlets]
    values[test + "_co2_mpct"] = mean_of_ratios(co2, GAS_STEP_MPCT)
    if all(t.oil_count for t in outlets):
        values[test + "_oil_decic"] = mean_of_ratios([(t.oil_decic, t.oil_count) for t in outlets])


def _write_co(sheet: Sheet, test: str, outlets: list[Totals]) -> None:
    """Writes and judges CO: as measured in a PUC test, and corrected in the Type II test."""
    plan = sheet.plan
    measured = mean_of_ratios([t.co(plan, False) for t in outlets], GAS_STEP_MPCT)
    corrected = mean_of_ratios([t.co(plan, True) for t in outlets], GAS_STEP_MPCT)
    name = test + "_co_mpct"
    sheet.judge(name, corrected if plan.type_ii else measured, test + "_co_over_limit")
    sheet.values[test + "_co_corrected_mpct"] = corrected
    if plan.type_ii:
        sheet.values[test + "_co_measured_mpct"] = measured
    elif measured <= plan.limits[name] < corrected and thin.holds_air(plan, outlets):
        sheet.findings.add("corrected_co_over_limit")


def _write_hc(sheet: Sheet, test: str, outlets: list[Totals]) -> None:
    plan = sheet.plan
    if test != IDLE:
        return
    hc_ppm = mean_of_ratios([t.hc(plan) for t in outlets])
    sheet.judge("idle_hc_ppm", hc_ppm, "idle_hc_over_limit")
    if plan["hc_factor_pct"] != 100:
        measured = [(max(t.hc_ppm, 0), t.count) for t in outlets]
        sheet.values["idle_hc_measured_ppm"] = mean_of_ratios(measured)
    corrected = mean_of_ratios([t.hc(plan, True) for t in outlets])
    if hc_ppm <= plan.limits["idle_hc_ppm"] < corrected and thin.holds_air(plan, outlets):
        sheet.findings.add("corrected_hc_over_limit")


def _write_lambda(sheet: Sheet, outlets: list[Totals]) -> None:
    plan = sheet.plan
    judged = mean_of_ratios([t.judged_lambda(plan) for t in outlets])
    own = mean_of_ratios([t.own_lambda(plan) for t in outlets])
    oxygen = [(max(t.o2_mpct, 0), t.count) for t in outlets]
    sheet.values["high_idle_o2_mpct"] = mean_of_ratios(oxygen, GAS_STEP_MPCT)
    sheet.values["lambda_milli"] = judged
    sheet.values["lambda_calculated_milli"] = own
    if abs(judged - own) > plan["lambda_gap_milli"]:
        sheet.findings.add("lambda_disagrees")
    standard = plan.row.figures
    if judged > plan.limits["lambda_max_milli"]:
        sheet.reasons.append("lambda_over_limit")
    elif judged < plan.limits["lambda_min_milli"]:
        sheet.reasons.append("lambda_under_limit")
    elif not standard["lambda_min_milli"] <= judged <= standard["lambda_max_milli"]:
        sheet.findings.add("declared_lambda_used")
