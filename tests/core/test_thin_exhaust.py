"""A sample that is mostly air is judged only where the air cannot change the verdict."""

import pytest

from testkit.logs import AIR, CAR, OLD_CAR, gas_log, judge, phase

BIKE = {"wheels": 2, "fuel": "petrol", "stroke": 4, "made": "2015-04"}  # 3.0 % and 3000 ppm
TWO_STROKE = BIKE | {"stroke": 2}  # 3.0 % and 4000 ppm
NEW_SCOOTER = {"wheels": 2, "fuel": "petrol", "stage": "BS6"}


def thinned(strength, co_pct, hc_ppm, seconds=60, rpm=1400):
    """Exhaust of 15 % CO + CO2, mixed with air."""
    gases = {"co_pct": co_pct, "hc_ppm": hc_ppm, "co2_pct": 15 - co_pct, "o2_pct": 0.3}
    return phase(seconds, rpm, **{n: strength * gases[n] + (1 - strength) * AIR[n] for n in gases})


def ending(vehicle, *phases, **options):
    result = judge(gas_log(*phases), vehicle, **options)
    return result["outcome"], result["reasons"] + result["findings"]


@pytest.mark.parametrize("strength", [0.2, 1 / 3, 0.5, 0.6])
def test_a_clean_vehicle_passes_with_a_finding(strength):
    assert ending(BIKE, thinned(strength, 0.7, 450)) == ("pass", ["thin_sample"])


def test_a_real_certificates_figures():
    """From a Kolkata certificate of 2007, posted on team-bhp.com."""
    log = phase(60, 800, co_pct=0.019, co2_pct=4.93, hc_ppm=15, o2_pct=11.63)
    assert ending(OLD_CAR, log) == ("pass", ["thin_sample"])


@pytest.mark.parametrize(("co_pct", "hc_ppm"), [(3.2, 400), (6, 400), (1, 3200), (1, 6000)])
def test_air_that_could_hide_a_fail_gives_no_verdict(co_pct, hc_ppm):
    assert ending(BIKE, thinned(1 / 3, co_pct, hc_ppm)) == ("invalid", ["sample_too_thin"])


def test_the_instruments_error_is_multiplied_too():
    # 0.42 % passes a limit of 0.5. A third of it is 0.14, and 0.03 of error makes that 0.51.
    assert ending(OLD_CAR, thinned(1, 0.42, 50, rpm=800)) == ("pass", [])
    assert ending(OLD_CAR, thinned(1 / 3, 0.42, 50, rpm=800)) == ("invalid", ["sample_too_thin"])


def test_a_two_stroke_is_not_let_off_by_its_smaller_correction():
    # Corrected to 10 %, as the regulation does for a two-stroke, 3.6 % of CO reads 2.4.
    assert ending(TWO_STROKE, thinned(0.4, 3.6, 900)) == ("invalid", ["sample_too_thin"])


@pytest.mark.parametrize(
    ("co_pct", "hc_ppm", "reason"),
    [(10, 400, "idle_co_over_limit"), (1, 10_000, "idle_hc_over_limit")],
)
def test_over_the_limit_as_measured_fails(co_pct, hc_ppm, reason):
    assert ending(BIKE, thinned(1 / 3, co_pct, hc_ppm)) == ("fail", [reason])


def test_under_the_floor_there_is_no_exhaust():
    assert ending(BIKE, thinned(0.15, 0.2, 100)) == ("invalid", ["no_exhaust"])


def test_lambda_is_never_judged_on_it():
    idle = thinned(1, 0.1, 50)
    for strength in (1 / 3, 0.75):
        high = thinned(strength, 0.1, 50, rpm=2500)
        assert ending(NEW_SCOOTER, idle, high) == ("invalid", ["sample_too_thin"])
    result = judge(gas_log(idle, thinned(1 / 3, 1.5, 50, rpm=2500)), NEW_SCOOTER)
    assert result["reasons"] == ["high_idle_co_over_limit"]
    assert "lambda" not in result["values"]


def test_air_is_no_excuse_for_a_rich_mixture():
    rich = phase(60, 2500, co2_pct=11.5, lambda_=0.94)
    result = judge(gas_log(thinned(1, 0.1, 50), rich), NEW_SCOOTER)
    assert result["reasons"] == ["lambda_under_limit"]


def test_a_later_full_sample_replaces_a_thin_one():
    result = judge(gas_log(thinned(1 / 3, 1.2, 450), thinned(1, 1.2, 450)), BIKE)
    assert (result["outcome"], result["findings"]) == ("pass", [])
    assert result["values"]["idle_co_pct"] == pytest.approx(1.2, abs=0.02)


def test_the_type_ii_test_still_wants_its_airtight_extension():
    log = phase(45, 3100), thinned(1 / 3, 0.7, 450)
    assert ending(BIKE, *log, type_ii=True) == ("invalid", ["no_exhaust"])


def test_a_gas_engine_at_full_strength_gets_no_finding_for_its_fuel():
    # Methane burns to 11.7 % CO2, so the regulation's correction alone would make 0.27 % 0.35.
    log = phase(60, 800, co_pct=0.27, co2_pct=11.45, hc_ppm=300)
    assert ending(CAR | {"fuel": "cng"}, log) == ("pass", [])


def test_a_log_of_a_fast_idle_says_what_to_enter():
    assert ending(OLD_CAR, phase(60, 1600)) == ("invalid", ["idle_too_fast"])
    assert ending(OLD_CAR | {"idle_band_rpm": [1500, 1850]}, phase(60, 1600)) == ("pass", [])
    assert ending(OLD_CAR, phase(60, 2500)) == ("invalid", ["idle_missing"])
