"""`puc calc`: the board's own formulas. The answer is JSON, with or without --json."""

import argparse
import json

from puc_core import formulas, rules
from puc_core.plan import Plan
from puc_core.units import SMOKE_STEP_PER_KM, divide
from puc_core.vehicle import Vehicle
from puc_host.common.errors import SUCCESS, InputError


def run(args: argparse.Namespace) -> int:
    print(json.dumps(_lambda(args) if args.quantity == "lambda" else _smoke(args)))
    return SUCCESS


def _lambda(args: argparse.Namespace) -> dict[str, float]:
    if args.co2 == 0:
        raise InputError("there is no lambda without CO2: --co2 must be above 0")
    fuel = Plan(rules.named(rules.DEFAULT), Vehicle(4, args.fuel, "BS4"))
    hcv_e4 = fuel["hcv_e4"] if args.hcv is None else args.hcv
    ocv_e4 = fuel["ocv_e4"] if args.ocv is None else args.ocv
    ratio = formulas.lambda_ratio(args.co, args.co2, args.hc, args.o2, hcv_e4, ocv_e4)
    return {"lambda": divide(*ratio) / 1000}


def _smoke(args: argparse.Namespace) -> dict[str, float]:
    if args.k is not None:
        return {"k_per_m": args.k / 1000, "hsu": formulas.opacity_from_k(args.k) / 1000}
    if args.hsu == 100_000:
        raise InputError("at 100 Hartridge units no light gets through, and k has no value")
    k_per_km = formulas.k_from_opacity(args.hsu, SMOKE_STEP_PER_KM)
    return {"k_per_m": k_per_km / 1000, "hsu": args.hsu / 1000}
