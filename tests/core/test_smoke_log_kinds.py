"""Logs of diesels that govern low, and logs whose smoke no opacimeter gave."""

import math
from random import Random

import pytest

from testkit.logs import VAN, judge, run, smoke_log

HEIGHTS = (0.9, 0.8, 0.7, 0.66, 0.45, 0.52)


def with_smoke(smoke, hz=2):
    """Six runs 12.5 s apart. `smoke` is given a run's number and the time since it began."""
    return [
        row | {"k_per_m": round(smoke(min(5, int(at)), since_s) if at >= 0 else 0, 2)}
        for row in smoke_log(*[0] * 6, hz=hz)
        for at, since_s in [divmod(row["t_s"] - 7, 12.5)]
    ]


def puff(since_s):
    """Three seconds of smoke through a chamber with a lag of 0.4 s."""
    return (1 - math.exp(-min(since_s, 3) / 0.4)) * math.exp(-max(0, since_s - 3) / 0.4)


@pytest.mark.parametrize("rule_set", ["cmvr-115", "tap-115-116"])
@pytest.mark.parametrize("hz", [1, 2, 10])
@pytest.mark.parametrize(("idle_rpm", "top_rpm"), [(1000, 1950), (1100, 1700), (700, 1350)])
def test_a_low_governor_with_its_top_speed(idle_rpm, top_rpm, hz, rule_set):
    log = smoke_log(*[run(1.0, top_rpm)] * 6, idle_rpm=idle_rpm, hz=hz)
    result = judge(log, VAN | {"top_rpm": top_rpm}, rule_set)
    assert (result["outcome"], result["findings"]) == ("pass", [])
    assert result["values"] == {"smoke_k_per_m": 1.0, "idle_rpm": idle_rpm, "top_rpm": top_rpm}


def test_without_it_the_result_asks_for_it():
    log = smoke_log(*[run(1.0, 1800)] * 6, idle_rpm=1000)
    assert judge(log, VAN)["reasons"] == ["top_speed_needed"]


def test_a_false_low_top_speed_does_not_excuse_what_the_engine_has_shown():
    log = smoke_log(*[run(0.5, 1500)] * 6, 2.4, 2.4)
    assert judge(log, VAN | {"top_rpm": 1500})["reasons"] == ["too_few_runs"]


def test_an_idle_above_the_band():
    log = smoke_log(*[1.0] * 6, idle_rpm=1500)
    assert judge(log, VAN)["reasons"] == ["idle_too_fast"]
    assert judge(log, VAN | {"idle_band_rpm": [1400, 1600]})["outcome"] == "pass"


def _noisy_copy(_, since_s):
    return 0.8 * puff(since_s) * Random(round(10 * since_s)).uniform(0.95, 1.05)


@pytest.mark.parametrize(
    ("smoke", "hz"),
    [
        (lambda n, t: HEIGHTS[n] * (0.4 < t < 3.6), 1),
        (lambda n, t: HEIGHTS[n] * (0.4 < t < 3), 2),
        (lambda n, t: 0.03 + 0.5 * (0.4 < t < 3) + 0.01 * (round(10 * t) % 2), 10),
        (_noisy_copy, 10),
        (lambda n, t: 0.03 + HEIGHTS[n] * max(0, 1 - 2.5 * abs(t - 12)), 10),
    ],
    ids=["square at 1 Hz", "square", "square with flicker", "copied", "between the runs"],
)
def test_smoke_that_no_opacimeter_gives(smoke, hz):
    assert judge(with_smoke(smoke, hz), VAN)["reasons"] == ["smoke_impossible"]


@pytest.mark.parametrize("hz", [1, 2, 10])
@pytest.mark.parametrize(
    ("smoke", "outcome"),
    [
        (lambda n, t: HEIGHTS[n] * puff(t), "pass"),
        (lambda n, t: 0, "pass"),
        (lambda n, t: round(0.24 * puff(t), 1), "pass"),
        (lambda n, t: HEIGHTS[n] * (0.4 < t < 9), "pass"),
        (lambda n, t: 9.99 * (0.4 < t < 3), "fail"),
    ],
    ids=["plain", "filtered", "coarse", "peak held", "saturated"],
)
def test_honest_instruments_are_not_accused(smoke, outcome, hz):
    assert judge(with_smoke(smoke, hz), VAN)["outcome"] == outcome
