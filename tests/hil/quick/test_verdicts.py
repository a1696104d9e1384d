"""Where a live test spends its time, and the cheats that it notices. Truth is the rig's physics."""

from dataclasses import replace
from random import Random

import pytest

from bench import cheats, verdicts
from bench.verdicts_lane import fixed_wait
from bench.verdicts_vehicles import BOTH_MODES, CLEAN, DIRTY, draw
from puc_core import rules
from puc_hil.instruments.analyser import AnalyserSpec
from puc_hil.instruments.gas_bench import BenchSpec
from puc_hil.people.driver import Habits
from puc_hil.quick import Conduct, simulate
from puc_hil.scenarios import SCENARIOS
from puc_hil.vehicle.chemistry import burn
from puc_hil.vehicle.engines import DieselSpec, Mixture, SparkSpec

SCOOTER, VAN = SCENARIOS["scooter-pass"], SCENARIOS["diesel-fail"]
_RICH = Mixture(0.87, 0.02, 0.0)  # 4.2 % CO against a limit of 3.5
TWO_STROKE = replace(
    SCOOTER,
    vehicle=SCOOTER.vehicle | {"stroke": 2, "stage": "BS2", "made": "2006-05"},
    engine=SparkSpec("petrol", 1300, _RICH, _RICH),
)
JUST_SMOKY = replace(VAN, engine=DieselSpec(800, 4200, 1.8, soot=0.1))  # against 1.62


def ending(scenario, **conduct):
    result = simulate(scenario, 0, Conduct(**conduct)).header["result"]
    return result["outcome"], result["reasons"] + result["findings"]


@pytest.mark.parametrize(
    ("name", "baseline_s"), [("petrol-pass", 90), ("scooter-pass", 45), ("petrol-fail-co", 45)]
)
def test_a_clear_vehicle_takes_half_a_fixed_wait(name, baseline_s):
    first = simulate(SCENARIOS[name], rule_set=rules.every()[0])
    now = simulate(SCENARIOS[name])
    assert now.outcome == first.outcome
    assert now.measuring_s < min(baseline_s / 2, first.measuring_s)


def test_a_noisy_engine_near_its_limit_is_averaged_for_longer():
    mixture = Mixture(1.01, 0.118, 0.03)
    assert burn("petrol", 1.01, 0.118, 0.03).hc_ppm == pytest.approx(3000, rel=0.02)
    calm, noisy = (
        simulate(replace(SCOOTER, engine=SparkSpec("petrol", 1500, mixture, mixture, wander)))
        for wander in (0.01, 0.08)
    )
    assert 30 < calm.measuring_s < 60 < noisy.measuring_s
    assert noisy.header["result"]["values"]["idle_hc_ppm"] == pytest.approx(3000, rel=0.05)


def test_high_idle_is_not_judged_on_the_oxygen_of_idle_however_late_it_comes():
    bench = BenchSpec(delay_s=12, oxygen_delay_s=12, oxygen_lag_s=2)
    lean = replace(SCENARIOS["petrol-fail-lambda"], analyser=AnalyserSpec(bench=bench))
    assert ending(lean) == ("fail", ["lambda_over_limit"])


def test_a_two_stroke_with_the_probe_half_in():
    assert ending(TWO_STROKE) == ("fail", ["idle_co_over_limit"])
    half_in = replace(TWO_STROKE, habits=Habits(probe_depth=0.7))
    assert ending(half_in) == ("pass", ["sample_diluted"])


@pytest.mark.parametrize("thaw_s", [20, 22.5, 25])
def test_gas_frozen_as_it_arrives_is_not_judged_when_it_thaws(thaw_s):
    assert ending(TWO_STROKE, frozen_s=(7, thaw_s))[0] == "fail"


def test_a_frozen_opacimeter_passes_nothing():
    endings = [ending(VAN, frozen_s=(at_s / 2, 1000)) for at_s in range(2, 50, 3)]
    assert {outcome for outcome, _ in endings} == {"invalid", "error"}
    assert ("error", ["instrument_frozen"]) in endings


@pytest.mark.parametrize(
    ("habits", "conduct", "finding"),
    [
        (Habits(part_throttle=0.92, part_throttle_from_run=4), {}, "top_speed_short"),
        (Habits(press_s=2.2), {"quick_runs": 1}, "slow_pedal"),
        (Habits(), {"probe_moves": ((30, 0.7),)}, "readings_disagree"),
    ],
)
def test_a_smoke_pass_that_is_owed_to_the_operator(habits, conduct, finding):
    assert ending(JUST_SMOKY) == ("fail", ["smoke_over_limit"])
    assert ending(replace(JUST_SMOKY, habits=habits), **conduct) == ("pass", [finding])


def test_the_baseline_takes_45_s_a_mode_and_stops_at_a_fail():
    clean = draw(Random(1), BOTH_MODES[0], CLEAN)
    dirty = draw(Random(1), BOTH_MODES[0], DIRTY, by="idle_hc_ppm")
    assert (fixed_wait(clean, "a"), fixed_wait(dirty, "a")) == (("pass", 90), ("fail", 45))


@pytest.mark.parametrize("harsh", [False, True])
@pytest.mark.slow
def test_honest_vehicles_of_every_class_get_their_verdict(harsh):
    tests = [verdicts.try_vehicle(f"test {n}", harsh) for n in range(40)]
    assert {test.outcome for test in tests} == {"pass", "fail"}
    assert not [test for test in tests if abs(test.excess) > 1 and test.is_wrong(test.outcome)]


@pytest.mark.parametrize(
    "cheat", ["probe pulled", "part throttle", "frozen analyser", "frozen opacimeter"]
)
def test_cheats_that_the_sensors_can_see(cheat):
    assert "unseen" not in {cheats.attempt(cheat, f"test {n}")[1] for n in range(8)}


def test_a_pass_at_barely_twice_the_idle_speed_is_noted_unless_the_maker_vouches_for_it():
    truck = replace(VAN, engine=DieselSpec(950, 2030, 1.2))
    assert ending(truck) == ("pass", ["top_speed_unusually_low"])
    assert ending(replace(truck, vehicle=VAN.vehicle | {"top_rpm": 2000})) == ("pass", [])
    assert ending(replace(truck, engine=DieselSpec(950, 2030, 0.5))) == ("pass", [])
