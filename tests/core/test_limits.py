"""Every row of limits, typed here from the regulation and not from the rule sets."""

import pytest

from puc_core import rules
from puc_core.vehicle import Vehicle, VehicleError
from testkit.logs import CAR, VAN, gas_log, judge, phase, plan, smoke_log

CMVR, TAP = "cmvr-115", "tap-115-116"
BOTH = (CMVR, TAP)
# sets, wheels, fuel, stage, stroke, made; idle CO, idle HC, high-idle CO; status
GAS = [
    (BOTH, 2, "petrol", "pre", 2, "2000-03", 4.5, 9000, None, "text"),
    (BOTH, 3, "petrol", "pre", 4, "1995-01", 4.5, 9000, None, "text"),
    (BOTH, 2, "petrol", "BS1", 2, "2000-04", 3.5, 6000, None, "text"),
    (BOTH, 2, "petrol", "BS2", 2, "2010-03", 3.5, 6000, None, "text"),
    (BOTH, 3, "lpg", "BS3", 2, "2012-01", 3.5, 6000, None, "text"),
    (BOTH, 2, "petrol", "BS2", 4, "2010-03", 3.5, 4500, None, "text"),
    (BOTH, 3, "cng", "BS4", 4, "2018-01", 3.5, 4500, None, "text"),
    ((CMVR,), 2, "petrol", "BS3", 2, "2010-04", 3.0, 4000, None, "secondary"),
    ((CMVR,), 2, "petrol", "BS3", 4, "2010-04", 3.0, 3000, None, "secondary"),
    ((TAP,), 2, "petrol", "BS3", 2, "2010-04", 3.5, 6000, None, "text"),
    ((TAP,), 2, "petrol", "BS6", 4, "2021-04", 3.5, 4500, None, "text"),
    (BOTH, 4, "petrol", "pre", None, None, 3.0, 1500, None, "text"),
    (BOTH, 4, "petrol", "BS1", None, None, 3.0, 1500, None, "text"),
    (BOTH, 4, "petrol", "BS2", None, None, 0.5, 750, None, "text"),
    (BOTH, 4, "cng", "BS3", None, None, 0.5, 750, None, "text"),
    (BOTH, 4, "petrol", "BS4", None, None, 0.3, 200, 0.2, "text"),
    (BOTH, 4, "cng", "BS4", None, None, 0.3, 200, None, "text"),
    (BOTH, 4, "lpg", "BS4", None, None, 0.3, 200, None, "text"),
    ((CMVR,), 4, "petrol", "BS6", None, None, 0.3, 200, 0.2, "unconfirmed"),
    ((CMVR,), 4, "cng", "BS6", None, None, 0.3, 200, None, "unconfirmed"),
    ((CMVR,), 2, "petrol", "BS6", None, None, 0.5, 500, 0.3, "unconfirmed"),
    ((CMVR,), 3, "petrol", "BS6", None, None, 0.5, 500, 0.3, "unconfirmed"),
    ((CMVR,), 3, "lpg", "BS6", None, None, 0.5, 500, None, "unconfirmed"),
    ((CMVR,), 2, "cng", "BS6", None, None, 0.5, 500, None, "unconfirmed"),
]
SMOKE = [
    (BOTH, 4, "pre", 2.45, "text"),
    (BOTH, 3, "BS3", 2.45, "text"),
    (BOTH, 4, "BS4", 1.62, "text"),
    (BOTH, 3, "BS4", 1.62, "text"),
    ((TAP,), 4, "BS6", 1.62, "text"),
    ((CMVR,), 4, "BS6", 0.7, "unconfirmed"),
    ((CMVR,), 3, "BS6", 1.5, "unconfirmed"),
    ((CMVR,), 2, "BS6", 1.5, "unconfirmed"),
]
HC_FACTOR = {"petrol": 1, "cng": 0.3, "lpg": 0.5}
GAS_CASES = [(name, Vehicle(*row[1:6]).to_dict(), *row[6:]) for row in GAS for name in row[0]]
SMOKE_CASES = [
    (name, Vehicle(wheels, "diesel", stage).to_dict(), k, status)
    for names, wheels, stage, k, status in SMOKE
    for name in names
]


def test_the_cases_reach_every_row():
    reached = {(c[0], plan(c[1], c[0]).row.title) for c in GAS_CASES + SMOKE_CASES}
    assert reached == {(each.name, row.title) for each in rules.every() for row in each.limits}


@pytest.mark.parametrize("counts", [-1, 0, 1])
@pytest.mark.parametrize(("rule_set", "vehicle", "co", "hc", "high_co", "status"), GAS_CASES)
def test_gas_at_and_beside_each_limit(rule_set, vehicle, co, hc, high_co, status, counts):
    raw_hc = (hc + counts) / HC_FACTOR[vehicle["fuel"]]
    trials = [
        ("idle_co_pct", co + counts / 100, "co_pct", None, "idle_co_over_limit"),
        ("idle_hc_ppm", hc + counts, "hc_ppm", raw_hc, "idle_hc_over_limit"),
    ]
    limits = {"idle_co_pct": co, "idle_hc_ppm": hc}
    if high_co:
        limits |= {"high_idle_co_pct": high_co, "lambda_min": 0.97, "lambda_max": 1.03}
        trials += [
            ("high_idle_co_pct", high_co + counts / 100, "co_pct", None, "high_idle_co_over_limit"),
            ("lambda", 1.03 + counts / 1000, "lambda", None, "lambda_over_limit"),
            ("lambda", 0.97 - counts / 1000, "lambda", None, "lambda_under_limit"),
        ]
    for name, value, column, raw, reason in trials:
        changed = {column: raw or value}
        idle, high = (changed, {}) if name.startswith("idle") else ({}, changed)
        log = gas_log(phase(40, 1000, **idle), phase(40, 2500, **high), noise=0)
        result = judge(log, vehicle, rule_set)
        assert result["values"][name] == pytest.approx(value)
        assert result["reasons"] == ([reason] if counts > 0 else [])
        assert result["outcome"] == ("fail" if counts > 0 else "pass")
        assert (result["limits"], result["limits_status"]) == (limits, status)


@pytest.mark.parametrize("counts", [-1, 0, 1])
@pytest.mark.parametrize(("rule_set", "vehicle", "k", "status"), SMOKE_CASES)
def test_smoke_at_and_beside_each_limit(rule_set, vehicle, k, status, counts):
    result = judge(smoke_log(*[k + counts / 100] * 6), vehicle, rule_set)
    assert result["values"]["smoke_k_per_m"] == pytest.approx(k + counts / 100)
    assert result["outcome"] == ("fail" if counts > 0 else "pass")
    assert (result["limits"], result["limits_status"]) == ({"smoke_k_per_m": k}, status)


@pytest.mark.parametrize("fuel", ["petrol", "cng"])
def test_no_row_is_an_error_and_not_the_nearest_row(fuel):
    with pytest.raises(VehicleError, match="no limits for a BS6"):
        plan({"wheels": 4, "fuel": fuel, "stage": "BS6"}, TAP)


@pytest.mark.parametrize(
    ("vehicle", "missing"),
    [
        ({"wheels": 4, "fuel": "petrol", "made": "2012-01"}, "stage"),
        ({"wheels": 4, "fuel": "diesel"}, "stage"),
        ({"wheels": 2, "fuel": "petrol", "made": "2012-01"}, "stroke"),
        ({"wheels": 2, "fuel": "petrol", "stage": "BS2", "stroke": 4}, "made"),
    ],
)
def test_a_fact_that_decides_the_limits_is_asked_for(vehicle, missing):
    with pytest.raises(VehicleError, match=f"depend on: {missing}$"):
        plan(vehicle)


def test_a_fact_that_follows_from_the_others_is_not():
    assert plan({"wheels": 4, "fuel": "diesel", "made": "2020-04"}).limits["smoke_k_per_km"] == 700
    assert plan({"wheels": 2, "fuel": "petrol", "made": "1998-01"}).limits["idle_hc_ppm"] == 9000


def test_a_laxer_stage_than_the_date_allows_is_noted():
    assert plan(CAR | {"made": "2020-04"}).stage_is_implausible()
    assert not plan(CAR | {"made": "2020-03"}).stage_is_implausible()
    assert not plan(CAR | {"made": "2011-01"}).stage_is_implausible()


@pytest.mark.parametrize(
    ("wheels", "fuel", "stage", "bars"),
    [
        (4, "petrol", "BS3", 0),
        (4, "cng", "BS4", 1),
        (3, "diesel", "BS4", 1),
        (3, "diesel", "BS3", 0),
        (2, "petrol", "BS4", 0),
        (2, "petrol", "BS6", 1),
    ],
)
def test_whom_the_lamp_bars(wheels, fuel, stage, bars):
    assert plan({"wheels": wheels, "fuel": fuel, "stage": stage, "stroke": 4})["mil_bars"] == bars


@pytest.mark.parametrize(
    "vehicle",
    [
        CAR | {"made": "2018-13"},
        CAR | {"wheels": True},
        CAR | {"outlets": 5},
        CAR | {"lambda_band_milli": [1030, 970]},
        CAR | {"top_rpm": 4000},
        VAN | {"lambda_band_milli": [970, 1050]},
    ],
)
def test_impossible_descriptions(vehicle):
    with pytest.raises(VehicleError):
        plan(vehicle)


def test_every_rule_set_is_offered_by_name():
    assert set(rules.NAMES) == {each.name for each in rules.every()}
