"""Each scenario ends as its physics says. The expected values come from the rig's chemistry."""

from statistics import fmean

import pytest

from puc_hil.scenarios import SCENARIOS
from puc_hil.vehicle.chemistry import burn
from testkit.fleet import random_car
from testkit.local_board import Trial

ENDINGS = {
    "petrol-pass": ("pass", []),
    "petrol-fail-co": ("fail", ["idle_co_over_limit"]),
    "petrol-fail-lambda": ("fail", ["lambda_over_limit"]),
    "cng-pass": ("pass", []),
    "scooter-pass": ("pass", []),
    "scooter-bs6": ("pass", []),
    "bike-air-injection": ("pass", []),
    "diesel-pass": ("pass", []),
    "diesel-fail": ("fail", ["smoke_over_limit"]),
    "mil-on": ("refused", ["mil_on"]),
    "probe-out": ("invalid", ["no_exhaust"]),
    "probe-pulled": ("invalid", ["no_exhaust"]),
    "part-throttle": ("invalid", ["too_few_runs"]),
    "analyser-unplugged": ("error", ["instrument_silent"]),
    "obd-no-wire": ("pass", []),
    "obd-bulb-removed": ("refused", ["mil_on"]),
    "obd-codes-cleared": ("pass", []),
    "obd-other-engine": ("pass", []),
    "obd-part-throttle": ("invalid", ["pedal_not_floored"]),
    "tractor": ("pass", []),
    "lamp-by-eye": ("pass", []),
}
FINDINGS = {
    "scooter-bs6": ["thin_sample"],
    "bike-air-injection": ["thin_sample"],
    "obd-codes-cleared": ["codes_cleared"],
    "obd-other-engine": ["rpm_disagrees"],
}


_QUICK = ("petrol-pass", "diesel-fail", "bike-air-injection", "obd-part-throttle", "mil-on")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in _QUICK else pytest.mark.slow) for n in SCENARIOS]
)
def test_the_demo_under_micropython(name, puc, micropython):
    answer = puc("demo --headless --json --scenario", name)
    assert (answer.json["outcome"], answer.json["reasons"]) == ENDINGS[name]
    assert answer.json["runtime"] == "micropython"
    assert answer.status == {"pass": 0, "fail": 1}.get(ENDINGS[name][0], 3)


@pytest.mark.parametrize("rules", ["cmvr-115", "tap-115-116"])
@pytest.mark.parametrize("name", SCENARIOS)
@pytest.mark.slow
def test_other_seeds_and_both_rule_sets(name, rules):
    for seed in (1, 2):
        trial = Trial(SCENARIOS[name], seed, rules=rules)
        assert (trial.outcome, trial.reasons) == ENDINGS[name]
        assert trial.findings == FINDINGS.get(name, [])
        assert trial.pump_left_on == (name == "analyser-unplugged")


@pytest.mark.parametrize("name", ["petrol-pass", "petrol-fail-co", "cng-pass", "scooter-pass"])
@pytest.mark.slow
def test_the_values_are_what_the_engine_emits(name):
    engine = SCENARIOS[name].engine
    gas = burn(engine.fuel, engine.idle.air_ratio, engine.idle.unburnt, engine.idle.half_burnt)
    # A clean vehicle is read in a few seconds, which do not even out its engine's wander.
    trials = [Trial(SCENARIOS[name], seed).values for seed in range(4)]
    values = {key: fmean(each[key] for each in trials) for key in ("idle_co_pct", "idle_hc_ppm")}
    factor = 0.3 if engine.fuel == "cng" else 1
    assert values["idle_co_pct"] == pytest.approx(gas.co_pct, rel=0.06, abs=0.02)
    assert values["idle_hc_ppm"] == pytest.approx(factor * gas.hc_ppm, rel=0.08, abs=5)


def test_a_seed_repeats_exactly_and_another_differs():
    first, again, other = (Trial(SCENARIOS["petrol-pass"], seed).values for seed in (5, 5, 6))
    assert first == again != other


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_no_wrong_verdict_beyond_the_instruments_tolerance(seed):
    scenario, tolerances_over = random_car(seed)
    allowed = (
        {"pass"} if tolerances_over < -1 else {"fail"} if tolerances_over > 1 else {"pass", "fail"}
    )
    assert Trial(scenario, seed).outcome in allowed


def test_the_chemistry_against_sums_on_paper():
    # Methane in just enough air: 1 CO2 to 2 * 3.785 of nitrogen and argon.
    assert burn("cng", 1, 0, 0).co2_pct == pytest.approx(100 / 8.57, abs=0.01)
    # Petrol 10 % rich lacks 0.2885 O per C. The shift splits that into 0.221 CO and 0.067 H2,
    # in 5.98 moles of dry gas. 10 % lean leaves 0.144 O2 in 7.15.
    assert burn("petrol", 0.9, 0, 0).co_pct == pytest.approx(22.1 / 5.98, abs=0.02)
    assert burn("petrol", 1.1, 0, 0).o2_pct == pytest.approx(14.4 / 7.15, abs=0.02)
