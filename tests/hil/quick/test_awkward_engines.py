"""Live tests of engines that read thin, idle fast or stop by themselves."""

from dataclasses import replace
from statistics import median

import pytest

from bench import verdicts
from puc_hil.people.driver import Habits
from puc_hil.quick import simulate
from puc_hil.scenarios import SCENARIOS
from puc_hil.vehicle.chemistry import burn
from puc_hil.vehicle.engines import Mixture

CAR, BIKE = SCENARIOS["petrol-pass"], SCENARIOS["bike-air-injection"]
_RICH = Mixture(0.87, 0.02, 0.0)  # 4.2 % CO against a limit of 3.0


def changed(scenario, **engine):
    return replace(scenario, engine=replace(scenario.engine, **engine))


def ending(scenario, seed=0):
    run = simulate(scenario, seed, live=True)
    told = {live["instruction"] for live in run.live} | {live["waiting"] for live in run.live}
    return (run.outcome, run.header["result"]["reasons"]), told


def test_an_extension_shows_what_a_short_pipe_hid():
    dirty = changed(BIKE, idle=_RICH, injected_air=0, pipe_air=0.67)
    verdict, told = ending(dirty)
    assert (verdict, "fit_extension" in told) == (("fail", ["idle_co_over_limit"]), True)
    without = replace(dirty, habits=Habits(extension_s=None))
    assert ending(without)[0] == ("invalid", ["sample_too_thin"])


def test_a_clean_thin_vehicle_is_not_sent_for_an_extension():
    verdict, told = ending(BIKE)
    assert (verdict, "fit_extension" in told) == (("pass", []), False)


def test_one_thin_outlet_cannot_hide_behind_a_clean_one():
    # The first reads over the limit though thin, and the second is clean. Their mean is under it.
    gross = changed(BIKE, idle=Mixture(0.72, 0.02, 0.0), injected_air=0.6)
    twin = replace(gross, vehicle=BIKE.vehicle | {"outlets": 2}, second_outlet=0.05)
    assert ending(gross)[0] == ("fail", ["idle_co_over_limit"])
    assert ending(twin)[0] == ("invalid", ["sample_too_thin"])


def test_no_thin_vehicle_near_its_limit_is_misjudged():
    tests = [verdicts.try_thin(f"test {n}") for n in range(10)]
    assert not [test for test in tests if test.is_wrong(test.outcome)]


def test_a_hybrid_in_service_mode_is_told_to_enter_its_idle():
    hybrid = changed(CAR, idle_rpm=1600, has_fan=False)
    verdict, told = ending(hybrid)
    assert (verdict, "idle_fast" in told) == (("invalid", ["idle_too_fast"]), True)
    assert simulate(hybrid).duration_s < 100
    declared = replace(hybrid, vehicle=CAR.vehicle | {"idle_band_rpm": [1500, 1850]})
    assert ending(declared)[0] == ("pass", [])


@pytest.mark.parametrize("after_s", [30, 45, 55])
def test_an_engine_that_stops_by_itself_is_restarted_and_not_refused_for_its_lamp(after_s):
    verdict, told = ending(changed(CAR, stops_after_s=after_s))
    assert (verdict, "engine_stalled" in told) == (("pass", []), True)


def test_a_pass_at_an_idle_that_was_fast_from_the_start_is_noted_if_it_is_near_the_limit():
    scooter = SCENARIOS["scooter-pass"]
    near = Mixture(0.92, 0.02, 0.0)  # 2.4 % CO
    for idle_rpm, mixture, findings in (
        (1900, near, ["idle_unusually_fast"]),
        (1500, near, []),
        (1900, scooter.engine.idle, []),
    ):
        result = simulate(changed(scooter, idle_rpm=idle_rpm, idle=mixture)).header["result"]
        assert (result["outcome"], result["findings"]) == ("pass", findings)


@pytest.mark.parametrize("air", [0.2, 0.26, 0.3, 0.36, 0.4])
def test_no_strength_lets_a_rich_engine_pass_unremarked(air):
    just_over = Mixture(0.895, 0.016, 0.0)
    assert 3.2 < burn("petrol", 0.895, 0.016, 0.0).co_pct < 3.5
    result = simulate(changed(BIKE, idle=just_over, injected_air=air)).header["result"]
    assert result["reasons"] or result["findings"]


def test_the_recorded_lambda_is_the_engines():
    runs = [simulate(CAR, seed) for seed in range(9)]
    errors = [run.header["result"]["values"]["lambda_milli"] - 1003 for run in runs]
    assert median(map(abs, errors)) <= 3
