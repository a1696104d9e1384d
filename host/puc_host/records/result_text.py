"""A result, or a vehicle's limits, as plain text. Takes the public JSON."""

import textwrap
from typing import Any

from puc_core import codes
from puc_host.common import errors
from puc_host.records.conditions_text import circumstances
from puc_host.records.public_json import print_json

# name: label, unit, decimal places
QUANTITIES = {
    "idle_co_pct": ("CO at idle", "%", 2),
    "idle_co_measured_pct": ("  as measured", "%", 2),
    "idle_hc_ppm": ("HC at idle", "ppm", 0),
    "idle_hc_measured_ppm": ("  as measured", "ppm", 0),
    "idle_co2_pct": ("CO2 at idle", "%", 2),
    "high_idle_co_pct": ("CO at high idle", "%", 2),
    "high_idle_co_measured_pct": ("  as measured", "%", 2),
    "high_idle_co2_pct": ("CO2 at high idle", "%", 2),
    "lambda": ("Lambda", "", 3),
    "smoke_k_per_m": ("Smoke", "1/m", 2),
    "idle_rpm": ("Idle speed", "rpm", 0),
    "high_idle_rpm": ("High idle speed", "rpm", 0),
    "top_rpm": ("Top speed", "rpm", 0),
    "idle_oil_c": ("Oil at idle", "C", 1),
    "high_idle_oil_c": ("Oil at high idle", "C", 1),
    "oil_c": ("Oil", "C", 1),
}


def show_result(result: dict[str, Any], as_json: bool) -> int:
    """Prints the result and returns its exit status."""
    if as_json:
        print_json(result)
    else:
        print("\n".join(_lines(result)))
    statuses = {codes.PASS: errors.SUCCESS, codes.FAIL: errors.FAILED}
    return statuses.get(result["outcome"], errors.NO_VERDICT)


def amount(name: str, value: float) -> str:
    _, unit, places = QUANTITIES[name]
    return f"{value:.{places}f} {unit}".strip()


def limit_text(name: str, limits: dict[str, float]) -> str:
    if name == "lambda" and "lambda_min" in limits:
        return f"{limits['lambda_min']:.3f} to {limits['lambda_max']:.3f}"
    return amount(name, limits[name]) if name in limits else ""


def limit_rows(limits: dict[str, float]) -> list[tuple[str, str]]:
    """Each limit's label and its text."""
    rows = [(label, limit_text(name, limits)) for name, (label, _, _) in QUANTITIES.items()]
    return [(label, text) for label, text in rows if text]


def reason_texts(result: dict[str, Any]) -> list[str]:
    """The result's reasons in words. A code from a later release is shown as it is."""
    return [codes.REASONS.get(code, ("", code))[1] for code in result["reasons"]]


def finding_texts(result: dict[str, Any]) -> list[str]:
    return [codes.FINDINGS.get(code, code) for code in result["findings"]]


def unchecked_text(result: dict[str, Any]) -> str:
    return ", ".join(codes.CHECKS.get(code, code) for code in result["not_checked"])


def run_role(role: str) -> str:
    return codes.WAITING.get(role, role).split(":")[0]


def _lines(result: dict[str, Any]) -> list[str]:
    lines = [f"{result['outcome'].upper()}: {codes.OUTCOMES[result['outcome']]}"]
    lines += [f"  {text}" for text in reason_texts(result)]
    lines += [f"  Note: {text}" for text in finding_texts(result)]
    for table in (_values(result["values"], result["limits"]), _runs(result.get("runs", []))):
        lines += ["", *table] if table else []
    lines.append("")
    if "id" in result:
        lines.append(f"Record {result['id']}" + " (simulated)" * result["simulated"])
    for title, text in circumstances(result).items():
        lines += textwrap.wrap(f"{title}: {text}", 79)
    if checks := unchecked_text(result):
        lines += textwrap.wrap(f"Not checked: {checks}.", 79)
    lines.append(
        f"Rules {result['rules']} (status of the limits: {result['limits_status']}); "
        f"judged under {result['runtime']}."
    )
    return lines


def _values(values: dict[str, float], limits: dict[str, float]) -> list[str]:
    lines = []
    for name, (label, _, _) in QUANTITIES.items():
        if name in values:
            remark = limit_text(name, limits) and "limit " + limit_text(name, limits)
            low, high = name.replace("_rpm", "_min_rpm"), name.replace("_rpm", "_max_rpm")
            if low != name and low in values:
                remark = f"from {values[low]} to {values[high]}"
            lines.append(f"  {label:<18}{amount(name, values[name]):<12}{remark}".rstrip())
    return lines


def _runs(runs: list[dict[str, Any]]) -> list[str]:
    several = any(run["outlet"] > 1 for run in runs)
    return [
        f"  {f'Outlet {outlet}, run' if several else 'Run'} {number:<3}{run['k_per_m']:5.2f} 1/m  "
        f"{run['idle_rpm']:4} to {run['top_rpm']:4} rpm in {run['rise_s']:4.1f} s  "
        + (f"pedal {run['pedal_pct']:3} % in {run['press_s']:.1f} s  " if "press_s" in run else "")
        + run_role(run["role"])
        for number, run in enumerate(runs, 1)
        for outlet in [run["outlet"]]
    ]
