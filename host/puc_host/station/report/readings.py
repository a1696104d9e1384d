"""The measured values, as the rows of a paper's tables."""

from dataclasses import dataclass
from typing import Any

from puc_core.formulas import opacity_from_k
from puc_host.records.result_text import QUANTITIES, amount, limit_text
from puc_host.station.report.qr_text import VALUE_NAMES
from puc_host.station.report.wording import BLANK

_FAILS = {
    "idle_co_over_limit": ("idle_co_pct", "OVER LIMIT"),
    "idle_hc_over_limit": ("idle_hc_ppm", "OVER LIMIT"),
    "high_idle_co_over_limit": ("high_idle_co_pct", "OVER LIMIT"),
    "lambda_over_limit": ("lambda", "TOO HIGH"),
    "lambda_under_limit": ("lambda", "TOO LOW"),
    "smoke_over_limit": ("smoke_k_per_m", "OVER LIMIT"),
}


@dataclass(frozen=True)
class Reading:
    label: str
    unit: str
    limit: str
    value: str
    remark: str
    failed: bool = False


def readings(fields: dict[str, Any]) -> list[Reading]:
    """A row for each limit, even where the test ended before its value was measured."""
    values, limits = fields["values"], fields["limits"]
    failed = dict(_FAILS[reason] for reason in fields["reasons"] if reason in _FAILS)
    rows = []
    for name in VALUE_NAMES.values():
        label, unit, places = QUANTITIES[name]
        limit = limit_text(name, limits).removesuffix(unit).strip()
        if name.endswith("co_pct") and fields["type_ii"]:
            label += ", corrected"
        if name == "idle_hc_ppm" and "idle_hc_measured_ppm" in values:
            label += ", fuel-adjusted"
        if name in values:
            remark = failed.get(name, "Within limit" if limit else "No limit")
            value = f"{values[name]:.{places}f}"
            rows.append(Reading(label, unit, limit or BLANK, value, remark, name in failed))
        elif limit:
            rows.append(Reading(label, unit, limit, BLANK, "Not measured"))
    if "smoke_k_per_m" in values:
        hsu = opacity_from_k(max(round(1000 * values["smoke_k_per_m"]), 0)) / 1000
        rows.append(Reading("Smoke, Hartridge", "HSU", BLANK, f"{hsu:.1f}", "Not judged"))
    return rows


def conditions(fields: dict[str, Any]) -> list[str]:
    """A line for each part of the test, with all that a Type II test has to record."""
    values = fields["values"]
    if "top_rpm" in values:
        oil = f"; oil {values['oil_c']:.1f} °C" if "oil_c" in values else ""
        return [f"Free acceleration: from {values['idle_rpm']} to {values['top_rpm']} rpm{oil}."]
    return [
        f"{label}: " + "; ".join(_gas_conditions(test, values, fields["type_ii"])) + "."
        for test, label in (("idle", "Idle"), ("high_idle", "High idle"))
        if f"{test}_min_rpm" in values
    ]


def _gas_conditions(test: str, values: dict[str, float], type_ii: bool) -> list[str]:
    mean, low, high = (values[f"{test}_{name}"] for name in ("rpm", "min_rpm", "max_rpm"))
    shown = {
        "oil_c": "oil {:.1f} °C",
        "co2_pct": "CO2 {:.2f} %",
        "o2_pct": "O2 {:.2f} %",
        "co_measured_pct": "CO as measured {:.2f} %",
    } | ({} if type_ii else {"co_corrected_pct": "corrected CO {:.2f} %"})
    parts = [f"mean {mean} rpm (min {low}, max {high})"]
    parts += [
        text.format(values[f"{test}_{name}"])
        for name, text in shown.items()
        if f"{test}_{name}" in values
    ]
    if (name := f"{test}_hc_measured_ppm") in values:
        parts.append("HC as measured " + amount(name, values[name]))
    return parts
