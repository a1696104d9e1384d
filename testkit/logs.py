"""Logs made from plain arithmetic, apart from both the rig and the core."""

import math
from random import Random

from puc_core import rules
from puc_core.events import MIL_LIT, MIL_UNREAD, Sample
from puc_core.log_judge import judge_log
from puc_core.plan import Plan
from puc_core.vehicle import Vehicle
from puc_host.records.public_json import readable

CAR = {"wheels": 4, "fuel": "petrol", "stage": "BS4"}
OLD_CAR = {"wheels": 4, "fuel": "petrol", "stage": "BS3"}
VAN = {"wheels": 4, "fuel": "diesel", "stage": "BS4"}
CLEAN = {"co_pct": 0.1, "hc_ppm": 45, "co2_pct": 14.9, "o2_pct": 0.15}
AIR = {"co_pct": 0, "hc_ppm": 0, "co2_pct": 0.04, "o2_pct": 20.9}
_NOISE = {"rpm": 15, "co_pct": 0.01, "hc_ppm": 2, "co2_pct": 0.04, "o2_pct": 0.02}
_FIELDS = {
    "t_s": ("t_ms", 1000),
    "rpm": ("rpm", 1),
    "co_pct": ("co_mpct", 1000),
    "hc_ppm": ("hc_ppm", 1),
    "co2_pct": ("co2_mpct", 1000),
    "o2_pct": ("o2_mpct", 1000),
    "lambda": ("lambda_milli", 1000),
    "k_per_m": ("k_per_km", 1000),
    "oil_c": ("oil_decic", 10),
}


def phase(seconds, rpm, **readings):
    """A reading may be a function of the time since the phase began."""
    return seconds, {"rpm": rpm} | CLEAN | {k.rstrip("_"): v for k, v in readings.items()}


def gap(seconds):
    return seconds, None


def decay(start, end, lag_s, delay_s=0):
    return lambda t: end + (start - end) * math.exp(-max(0, t - delay_s) / lag_s)


def gas_log(*phases, hz=1, noise=1.0, seed=0, uneven=0.0):
    random, rows, start_s = Random(seed), [], 0
    for seconds, readings in phases:
        for tick in range(int(seconds * hz) if readings else 0):
            t_s = (tick + random.uniform(0, uneven)) / hz
            row = {"t_s": round(start_s + t_s, 3)}
            for name, value in readings.items():
                value = value(t_s) if callable(value) else value
                value += random.gauss(0, noise * _NOISE.get(name, 0)) if value else 0
                places = {"rpm": None, "hc_ppm": None, "mil": None, "lambda": 3}.get(name, 2)
                row[name] = round(value, places)
            rows.append(row)
        start_s += seconds
    return rows


def run(k_per_m, top_rpm=4000, rise_s=1.5, rest_s=7):
    return k_per_m, top_rpm, rise_s, rest_s


def smoke_log(*runs, hz=10, idle_rpm=800, offset_s=0.0, **constants):
    """Each run: idle, a straight rise, 2 s at the top, 2 s down. Smoke tops 0.5 s after speed."""
    runs = [r if isinstance(r, tuple) else run(r) for r in runs]
    starts, end_s = [], 0
    for _, _, rise_s, rest_s in runs:
        starts.append(end_s + rest_s)
        end_s += rest_s + rise_s + 4
    rows = []
    for tick in range(int((end_s + 5) * hz)):
        t_s, rpm, smoke = tick / hz + offset_s, idle_rpm, 0
        for start_s, (k_per_m, top_rpm, rise_s, _) in zip(starts, runs, strict=True):
            since_s = t_s - start_s
            rpm += (top_rpm - idle_rpm) * max(
                0, min(since_s / rise_s, 1, (rise_s + 4 - since_s) / 2)
            )
            smoke += k_per_m * max(0, min(1, 1.6 - abs(since_s - rise_s - 1.1)))
        rows.append(
            {"t_s": round(t_s, 3), "rpm": round(rpm), "k_per_m": round(smoke, 2)} | constants
        )
    return rows


def samples(rows):
    for row in rows:
        fields = {_FIELDS[n][0]: round(v * _FIELDS[n][1]) for n, v in row.items() if n != "mil"}
        yield Sample(flags=MIL_LIT * row["mil"] if "mil" in row else MIL_UNREAD, **fields)


def plan(vehicle, rule_set="cmvr-115", type_ii=False):
    return Plan(rules.named(rule_set), Vehicle(**vehicle), type_ii)


def judge(rows, vehicle, rule_set="cmvr-115", type_ii=False):
    return readable(judge_log(plan(vehicle, rule_set, type_ii), samples(rows)))


def csv_text(rows):
    return "".join(",".join(map(str, cells)) + "\n" for cells in [rows[0], *map(dict.values, rows)])
