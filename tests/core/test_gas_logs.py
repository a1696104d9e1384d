import math
from random import Random

import pytest

from testkit.logs import AIR, CAR, OLD_CAR, decay, gap, gas_log, judge, phase

IDLE, HIGH = phase(45, 800), phase(45, 2500)


def verdict(result):
    return result["outcome"], *result["reasons"]


@pytest.mark.parametrize("hz", [1, 2, 20])
@pytest.mark.parametrize(
    "phases",
    [
        (IDLE, HIGH),
        (HIGH, IDLE),
        (phase(30, 3500), gap(4), HIGH, gap(6), IDLE),
        (phase(15, 2500), gap(3), phase(15, 800)),
        (phase(5, 0, **AIR), IDLE, HIGH, phase(20, 800, **AIR)),
    ],
)
def test_phases_in_any_order_at_any_rate(phases, hz):
    result = judge(gas_log(*phases, hz=hz, uneven=0.8), CAR)
    assert (result["outcome"], result["findings"]) == ("pass", [])
    values = result["values"]
    assert values["idle_co_pct"] == pytest.approx(0.1, abs=0.011)
    assert values["idle_hc_ppm"] == pytest.approx(45, abs=2)
    assert values["high_idle_rpm"] == pytest.approx(2500, abs=15)
    assert values["lambda"] == pytest.approx(1.002, abs=0.002)


@pytest.mark.parametrize(("lag_s", "delay_s"), [(4, 0), (8, 5), (12, 10), (2, 16)])
def test_a_trailing_oxygen_cell_does_not_fail_a_good_car(lag_s, delay_s):
    result = judge(gas_log(IDLE, phase(80, 2500, o2_pct=decay(3, 0.15, lag_s, delay_s))), CAR)
    assert result["outcome"] == "pass"
    assert result["values"]["lambda"] == pytest.approx(1.002, abs=0.008)


@pytest.mark.parametrize("seconds", [14, 19, 25, 30])
def test_a_log_that_ends_while_oxygen_is_falling_has_no_verdict(seconds):
    log = gas_log(IDLE, phase(seconds, 2500, o2_pct=decay(3, 0.15, 12, 14)))
    assert verdict(judge(log, CAR)) == ("invalid", "not_settled")


def test_a_trailing_oxygen_cell_does_not_pass_a_rich_car():
    log = gas_log(IDLE, phase(70, 2500, lambda_=decay(1.05, 0.95, 10, 5)))
    assert verdict(judge(log, CAR)) == ("fail", "lambda_under_limit")


@pytest.mark.parametrize("clean_s", [4, 10, 20, 50])
def test_a_good_looking_start_is_not_the_reading(clean_s):
    log = gas_log(phase(clean_s + 45, 800, co_pct=decay(0.1, 0.9, 3, clean_s)))
    result = judge(log, OLD_CAR)
    assert verdict(result) == ("fail", "idle_co_over_limit")
    assert result["values"]["idle_co_pct"] == pytest.approx(0.9, abs=0.03)


def test_a_log_cut_while_co_climbs_does_not_pass():
    log = gas_log(phase(26, 800, co_pct=decay(0.1, 2, 30, 20)))
    assert verdict(judge(log, OLD_CAR)) == ("invalid", "not_settled")


def test_a_catalyst_that_lights_off_is_waited_for():
    assert (
        judge(gas_log(phase(70, 800, co_pct=decay(1.5, 0.1, 8, 8))), OLD_CAR)["outcome"] == "pass"
    )


def test_trying_again_does_not_undo_a_fail():
    log = gas_log(phase(45, 800, co_pct=0.9), phase(10, 800, **AIR), IDLE)
    assert verdict(judge(log, OLD_CAR)) == ("fail", "idle_co_over_limit")


def test_a_dirty_stretch_that_was_broken_off_is_noted():
    log = gas_log(phase(22, 800, co_pct=0.9), phase(10, 800, **AIR), IDLE)
    assert judge(log, OLD_CAR)["findings"] == ["readings_disagree"]


@pytest.mark.parametrize("seconds", [25, 45, 120])
@pytest.mark.parametrize("period_s", [3, 11, 23, 40])
def test_a_gross_emitter_that_never_steadies_fails(period_s, seconds):
    random = Random(period_s)

    def surging(t_s):
        return 5 + 2.5 * math.sin(2 * math.pi * t_s / period_s) + random.uniform(-1, 1)

    log = gas_log(phase(seconds, 800, co_pct=surging, co2_pct=lambda _: random.uniform(7, 12)))
    assert verdict(judge(log, OLD_CAR)) == ("fail", "idle_co_over_limit")


@pytest.mark.parametrize("period_s", [7, 20, 30, 50])
def test_the_trough_of_a_swing_across_the_limit_is_no_pass(period_s):
    swing = phase(150, 800, co_pct=lambda t: 0.6 + 0.5 * math.cos(2 * math.pi * t / period_s))
    assert judge(gas_log(swing), OLD_CAR)["outcome"] != "pass"


@pytest.mark.parametrize(
    "interruption", [phase(2, 800, **AIR), phase(2, 1450), phase(2, 0), gap(4)]
)
def test_an_interruption_restarts_the_window(interruption):
    short = phase(7, 800)
    assert judge(gas_log(*[short, interruption] * 8), OLD_CAR)["outcome"] == "invalid"
    assert judge(gas_log(short, interruption, IDLE), OLD_CAR)["outcome"] == "pass"


def test_an_idle_that_steps_with_the_fan_is_still_idle():
    log = gas_log(phase(40, lambda t: 650 + 200 * (t % 15 < 8)))
    assert judge(log, OLD_CAR)["outcome"] == "pass"


@pytest.mark.parametrize(("rpm", "outcome"), [(2299, 0), (2300, 1), (2700, 1), (2701, 0)])
def test_the_high_idle_band(rpm, outcome):
    result = judge(gas_log(IDLE, phase(40, rpm), noise=0), CAR)
    assert verdict(result) == (("pass",) if outcome else ("invalid", "high_idle_missing"))


def test_a_fail_at_idle_needs_no_high_idle():
    assert verdict(judge(gas_log(phase(45, 800, hc_ppm=400)), CAR)) == (
        "fail",
        "idle_hc_over_limit",
    )


def test_a_slightly_diluted_sample_is_judged_as_measured_and_noted():
    result = judge(
        gas_log(phase(45, 800, co_pct=0.45, hc_ppm=650, co2_pct=10.8), noise=0.1), OLD_CAR
    )
    assert (result["outcome"], result["values"]["idle_co_corrected_pct"]) == ("pass", 0.6)
    assert result["findings"] == ["corrected_co_over_limit", "corrected_hc_over_limit"]


def test_air_at_the_probe_does_not_fail_lambda():
    log = gas_log(IDLE, phase(60, 2500, co2_pct=7.5, o2_pct=10.4))
    assert verdict(judge(log, CAR)) == ("invalid", "sample_too_thin")


def test_the_analysers_lambda_is_judged_and_a_gap_is_noted():
    result = judge(gas_log(IDLE, phase(45, 2500, lambda_=1.05)), CAR)
    assert verdict(result) == ("fail", "lambda_over_limit")
    assert result["values"]["lambda_calculated"] == pytest.approx(1.002, abs=0.002)
    assert result["findings"] == ["lambda_disagrees"]


def test_the_makers_declarations():
    log = gas_log(phase(45, 1600), phase(45, 2500, o2_pct=1.3))
    assert judge(log, CAR)["outcome"] == "fail"
    result = judge(log, CAR | {"lambda_band_milli": [970, 1090], "idle_band_rpm": [1500, 1700]})
    assert (result["outcome"], result["findings"]) == ("pass", ["declared_lambda_used"])


def test_slightly_below_zero_is_zero_and_far_below_is_a_fault():
    values = judge(gas_log(phase(45, 800, co_pct=-0.02, hc_ppm=-6)), OLD_CAR)["values"]
    assert (values["idle_co_pct"], values["idle_hc_ppm"]) == (0, 0)
    assert verdict(judge(gas_log(phase(45, 800, co_pct=-0.5)), OLD_CAR)) == ("error", "below_zero")


def test_readings_that_never_flicker_are_noted():
    assert judge(gas_log(IDLE, noise=0), OLD_CAR)["findings"] == ["readings_frozen"]


@pytest.mark.parametrize("lamp", [1, lambda t: int(t) % 2, lambda t: int(t > 40)])
def test_a_lit_or_flashing_lamp_refuses(lamp):
    log = gas_log(phase(45, 800, mil=0), phase(45, 2500, mil=lamp))
    assert verdict(judge(log, CAR)) == ("refused", "mil_on")
    assert (judge(log, OLD_CAR)["outcome"], judge(log, OLD_CAR)["findings"]) == (
        "pass",
        ["mil_lit"],
    )


def test_what_a_log_can_and_cannot_show():
    never = {"calibration", "hc_residue", "leak_test", "low_flow", "probe_depth", "warm_up", "zero"}
    bare = judge(gas_log(IDLE, HIGH), CAR)
    assert set(bare["not_checked"]) == never | {"mil", "mil_bulb", "oil_temperature"}
    start = phase(45, 800, mil=lambda t: int(t < 3), oil_c=85)
    full = judge(gas_log(phase(3, 0, mil=1, **AIR), start, phase(45, 2500, mil=0)), CAR)
    assert (full["outcome"], set(full["not_checked"])) == ("pass", never)


def test_a_cold_engine_is_not_failed():
    log = gas_log(phase(45, 800, co_pct=0.9, oil_c=35))
    assert verdict(judge(log, OLD_CAR)) == ("invalid", "engine_cold")


def test_type_ii_judges_corrected_co_after_a_raised_speed():
    idle, raised = phase(45, 800, co_pct=0.4, co2_pct=9.6, oil_c=80), phase(45, 3100)
    result = judge(gas_log(raised, idle, noise=0), OLD_CAR, type_ii=True)
    assert verdict(result) == ("fail", "idle_co_over_limit")
    assert (result["values"]["idle_co_measured_pct"], result["values"]["idle_co_pct"]) == (0.4, 0.6)
    without = judge(gas_log(idle, phase(10, 3100)), OLD_CAR, type_ii=True)
    assert verdict(without) == ("invalid", "raised_speed_missing")


@pytest.mark.parametrize("false_rpm", [0, 400, 1600])
def test_lone_false_speeds_do_not_let_a_dirty_car_off(false_rpm):
    log = gas_log(phase(30, lambda t: false_rpm if t % 7 == 3 else 800, co_pct=4))
    assert verdict(judge(log, OLD_CAR)) == ("fail", "idle_co_over_limit")


def test_a_foot_that_keeps_straying_is_named_as_the_cause():
    log = gas_log(IDLE, phase(60, lambda t: 2760 if t % 8 == 0 else 2600))
    assert verdict(judge(log, CAR)) == ("invalid", "rpm_out_of_band")


@pytest.mark.parametrize(
    ("first", "later", "outcome"),
    [
        (phase(40, 800), phase(18, 800, co_pct=0.6), "fail"),
        (phase(30, 800), phase(20, 800, co_pct=1.5), "fail"),
        (phase(40, 800), phase(45, 800, co_pct=0.32), "pass"),
        (phase(45, 800, co_pct=0.6), phase(45, 800), "fail"),
    ],
)
def test_two_idles_that_disagree_are_noted(first, later, outcome):
    result = judge(gas_log(first, HIGH, later), CAR)
    assert (result["outcome"], result["findings"]) == (outcome, ["readings_disagree"])


def test_a_warm_reading_replaces_a_cold_one():
    log = gas_log(*[phase(45, 800, co_pct=0.9, oil_c=oil_c) for oil_c in (50, 80)])
    assert verdict(judge(log, OLD_CAR)) == ("fail", "idle_co_over_limit")


@pytest.mark.parametrize(
    "drift",
    [
        {"co_pct": lambda t: 0.03 + 0.004 * t},
        {"co_pct": lambda t: 0.8 if 38 <= t < 40 else 0.05},
        {"hc_ppm": decay(700, 60, 12)},
    ],
)
def test_a_lanes_45_seconds_of_drift_within_the_limit_pass(drift):
    assert judge(gas_log(HIGH, phase(45, 800, **drift)), CAR)["outcome"] == "pass"


def test_lambda_is_left_out_when_co_fails_before_it_has_settled():
    result = judge(gas_log(IDLE, phase(30, 2500, co_pct=1, o2_pct=decay(6, 0.6, 12))), CAR)
    assert verdict(result) == ("fail", "high_idle_co_over_limit")
    assert "lambda" not in result["values"]
