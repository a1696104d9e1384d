"""`puc limits`: the limits and tests that apply to a vehicle."""

import argparse
import sys

from puc_core import codes
from puc_core.plan import HIGH_IDLE, IDLE, SMOKE, Plan
from puc_host.cli.options import plan_from
from puc_host.common.errors import SUCCESS
from puc_host.records.public_json import print_json, readable
from puc_host.records.result_text import limit_rows


def run(args: argparse.Namespace) -> int:
    plan = plan_from(args)
    findings = ["stage_implausible"] if plan.stage_is_implausible() else []
    for finding in findings:
        print(f"Warning: {codes.FINDINGS[finding]}", file=sys.stderr)
    if args.json:
        document = {
            "limits": plan.limits,
            "limits_status": plan.row.status,
            "class": plan.row.title,
            "source": plan.row.source,
            "tests": plan.tests(),
            "mil_check": bool(plan["mil_bars"]),
            "findings": findings,
            "rules": plan.rules.name,
        }
        print_json(readable(document))
    else:
        print("\n".join(_lines(plan)))
    return SUCCESS


def _lines(plan: Plan) -> list[str]:
    lines = [f"{plan.row.title}, under {plan.rules.name}", ""]
    lines += [f"  {label:<18}{text}" for label, text in limit_rows(readable(plan.limits))]
    lines.append("")
    if plan["hc_factor_pct"] != 100:
        lines.append(f"HC is judged as {plan['hc_factor_pct'] / 100} times the reading.")
    if plan.vehicle.lambda_band_milli:
        lines.append("The lambda band is the one declared for this vehicle.")
    if plan["mil_bars"]:
        lines.append("No test while the engine warning lamp (MIL) is on.")
    titles = {IDLE: "idle at", HIGH_IDLE: "high idle at", SMOKE: "free acceleration from"}
    tests = ["{} {}-{} rpm".format(titles[test], *plan.band_rpm(test)) for test in plan.tests()]
    lines.append(f"Tests: {', then '.join(tests)}.")
    lines.append(f"Status: {plan.row.status} ({plan.row.source}).")
    return lines
