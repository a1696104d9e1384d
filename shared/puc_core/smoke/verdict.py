"""Turns the smoke runs, a series for each outlet, into values, reasons and findings."""

from puc_core.plan import Plan
from puc_core.sheet import Sheet
from puc_core.smoke.pedal import is_shallow, smoke_if_floored
from puc_core.smoke.runs import Run
from puc_core.smoke.series import Series, is_over_limit
from puc_core.units import SMOKE_STEP_PER_KM, divide, mean_of_ratios

_ERROR_PARTS = 40  # the tachometer's error is taken as at most one such part of the rise from idle


def write_runs(sheet: Sheet, outlets: list[Series]) -> None:
    sheet.runs = [
        _row(outlet + 1, series.role(index), run)
        for outlet, series in enumerate(outlets)
        for index, run in enumerate(series.runs)
    ]


def _row(outlet: int, role: str, run: Run) -> dict[str, int | str]:
    row: dict[str, int | str] = {
        "outlet": outlet,
        "role": role,
        "k_per_km": divide(run.peak_per_km, 1, SMOKE_STEP_PER_KM),
        "idle_rpm": run.idle_rpm,
        "top_rpm": run.top_rpm,
        "rise_ms": divide(run.rise_ms, 1, 100),
    }
    if run.pedal_pct:
        row["pedal_pct"], row["press_ms"] = run.pedal_pct, divide(run.press_ms, 1, 100)
    return row


def write_smoke(sheet: Sheet, outlets: list[Series]) -> None:
    """Judge the mean over the outlets, each of which has its runs."""
    plan = sheet.plan
    means = [(sum(run.peak_per_km for run in s.judged), len(s.judged)) for s in outlets]
    each = [divide(total, count, SMOKE_STEP_PER_KM) for total, count in means]
    # The rule on outlets that differ must not let off a vehicle that is over at every one.
    all_over = min(each) > plan.limits["smoke_k_per_km"]
    if max(each) - min(each) > plan["outlet_spread_per_km"] and not all_over:
        sheet.void("outlets_disagree")
        return
    sheet.judge("smoke_k_per_km", mean_of_ratios(means, SMOKE_STEP_PER_KM), "smoke_over_limit")
    judged = [run for series in outlets for run in series.judged]
    sheet.values["idle_rpm"] = divide(sum(run.idle_rpm for run in judged), len(judged))
    sheet.values["top_rpm"] = divide(sum(run.top_rpm for run in judged), len(judged))
    if all(run.oil_decic for run in judged):
        sheet.values["oil_decic"] = min(run.oil_decic for run in judged)
        if sheet.values["oil_decic"] < plan["warm_oil_decic"]:
            sheet.findings.add("oil_cold")
    for series, k_per_km in zip(outlets, each):
        sheet.findings.update(_findings(plan, series, k_per_km))


def _findings(plan: Plan, series: Series, k_per_km: int) -> list[str]:
    judged, limit = series.judged, plan.limits["smoke_k_per_km"]
    before = series.valid[: series.valid.index(judged[0])]
    extra = [run for run, fault in zip(series.runs, series.faults) if fault == "extra"]
    fastest_rpm = max(run.top_rpm for run in series.runs) - plan["top_band_rpm"]
    slow = sum(run.rise_ms for run in judged) > plan["slow_rise_ms"] * len(judged)
    found = {
        "readings_unsteady": series.unsteady,
        "readings_disagree": is_over_limit(plan, extra[-len(judged) :]),
        "top_speed_varied": fastest_rpm * len(judged) > sum(run.top_rpm for run in judged),
        "slow_pedal": slow or any(run.rise_ms > plan["rise_max_ms"] for run in series.valid),
        "long_rest": any((run.rest_ms or 0) > plan["rest_max_ms"] for run in judged),
        "no_smoke_seen": k_per_km < plan["smoke_floor_per_km"],
        "smoke_fell_sharply": bool(before) and before[-1].peak_per_km > max(limit, 2 * k_per_km),
    }
    codes = [code for code in found if found[code]]
    return codes + (_doubts(plan, series, before) if series.wary and k_per_km <= limit else [])


def _doubts(plan: Plan, series: Series, before: list[Run]) -> list[str]:
    """Signs that a pass is owed to how its runs were made."""
    judged, limit, unlike_pct = series.judged, plan.limits["smoke_k_per_km"], plan["unlike_pct"]
    top_rpm = max([run.top_rpm for run in series.valid] + [plan.vehicle.top_rpm or 0])
    slowest_ms = max(run.rise_ms for run in judged)
    peaks = [run.peak_per_km for run in before[1:][-1:] + judged]  # not the first run's soot
    later = [run.peak_per_km for run in series.valid[1:]]
    falls = list(zip(later, later[1:])) + [(max(peaks), min(peaks))]
    found = {
        "top_speed_short": _would_fail_at(plan, judged, top_rpm),
        "top_speed_fell": plan.recalls_top_speed and _has_top_fallen(plan, judged),
        "top_speed_unusually_low": plan.judges_low_governors and _is_top_low(plan, judged),
        "slow_pedal": any(
            run.peak_per_km > limit and unlike_pct * run.rise_ms < 100 * slowest_ms
            for run in series.runs
        ),
        "readings_disagree": any(
            high > limit and 100 * high > unlike_pct * low for high, low in falls
        ),
        "readings_frozen": any(run.flat for run in judged),
    }
    codes = [code for code in found if found[code]]
    return codes + (_pedal_doubts(plan, series) if plan.witnesses_pedal else [])


def _would_fail_at(plan: Plan, judged: list[Run], top_rpm: int) -> bool:
    """Whether these runs would have failed had they reached `top_rpm`.

    This is a guess, in which smoke grows with the square of the speed gained above idle.
    """
    error_rpm = plan["tachometer_error_rpm"]
    if plan.judges_low_governors:  # on a short rise the whole error would hide a part throttle
        error_rpm = min(error_rpm, max(0, top_rpm - judged[0].idle_rpm) // _ERROR_PARTS)
    top_rpm -= error_rpm
    at_full = 0
    for run in judged:
        gain_pct = 100 * (top_rpm - run.idle_rpm) // max(1, run.top_rpm - run.idle_rpm)
        at_full += run.peak_per_km * max(100, gain_pct) ** 2 // 10_000
    return divide(at_full, len(judged), SMOKE_STEP_PER_KM) > plan.limits["smoke_k_per_km"]


def _is_top_low(plan: Plan, judged: list[Run]) -> bool:
    """Whether the runs were barely fast enough to count, with no witness that this is the top."""
    vouched = plan.vehicle.top_rpm or plan.earlier_top_rpm
    doubtful_per_km = plan["low_top_doubt_pct"] * plan.limits["smoke_k_per_km"] // 100
    return not vouched and all(
        100 * run.top_rpm < plan["usual_top_pct"] * run.idle_rpm
        and run.peak_per_km > doubtful_per_km
        and not run.pedal_pct
        for run in judged
    )


def _has_top_fallen(plan: Plan, judged: list[Run]) -> bool:
    """Whether the top speed is far below the earlier test's, or enough below to hide a fail.

    The earlier figure may be the wrong one, so this gives only a finding.
    """
    fall_rpm = plan.earlier_top_rpm - divide(sum(run.top_rpm for run in judged), len(judged))
    return fall_rpm > plan["top_fell_rpm"] or _would_fail_at(plan, judged, plan.earlier_top_rpm)


def _pedal_doubts(plan: Plan, series: Series) -> list[str]:
    judged = series.judged
    floored = sum(smoke_if_floored(plan, run, series.runs) for run in judged)
    might_fail = divide(floored, len(judged), SMOKE_STEP_PER_KM) > plan.limits["smoke_k_per_km"]
    found = {
        "part_pedal": might_fail or any(run.pedal_lost or is_shallow(plan, run) for run in judged),
        "slow_pedal": any(run.press_ms > plan["slow_press_ms"] for run in judged),
    }
    return [code for code in found if found[code]]
