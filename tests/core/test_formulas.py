import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puc_core import formulas
from puc_core.units import divide, mean_of_ratios
from puc_hil.vehicle.chemistry import FUELS, burn


def air_ratio(co, co2, hc, o2, hcv, ocv):
    gases = (round(co * 1000), round(co2 * 1000), round(hc), round(o2 * 1000))
    return divide(*formulas.lambda_ratio(*gases, round(hcv * 1e4), round(ocv * 1e4))) / 1000


@given(st.integers(-(10**12), 10**12), st.integers(1, 1000), st.sampled_from([1, 10]))
def test_division_rounds_half_to_even(top, bottom, step):
    assert divide(top, bottom, step) == round(Fraction(top, bottom * step)) * step


def test_a_mean_of_means_is_rounded_once():
    # 305.4 rounded to 305 and then to tens would give 300.
    assert mean_of_ratios([(3054, 10), (6108, 20)], 10) == 310
    assert [divide(n, 1, 10) for n in (305, 315)] == [300, 320]


@pytest.mark.parametrize(
    ("gases", "fuel", "printed"),
    [
        # The Czech transport ministry's open test data: AVL and Actia benches.
        ((0.04, 14.13, 48, 0.43), (1.85, 0.0175), 1.018),
        ((0.02, 13.7, 15, 2.10), (1.85, 0.0175), 1.103),
        # Two Kolkata certificates of 2007, posted on team-bhp.com.
        ((0.004, 11.15, 1, 0.75), (1.7261, 0.0176), 1.047),
        ((0.019, 4.93, 15, 11.63), (1.7261, 0.0176), 2.648),
    ],
)
def test_lambda_agrees_with_real_analysers(gases, fuel, printed):
    assert air_ratio(*gases, *fuel) == pytest.approx(printed, abs=0.0031)  # their rounding


@given(st.sampled_from(sorted(FUELS)), st.floats(0.75, 1.5), st.floats(0, 0.1), st.floats(0, 0.1))
def test_lambda_recovers_the_air_that_was_burnt(fuel, burnt_with, unburnt, half_burnt):
    gas = burn(fuel, burnt_with, unburnt, half_burnt)
    found = air_ratio(gas.co_pct, gas.co2_pct, gas.hc_ppm, gas.o2_pct, *FUELS[fuel])
    assert found == pytest.approx(burnt_with, abs=0.001)


def test_corrected_co():
    assert divide(*formulas.undiluted_ratio(500, 1, 7500, 15000)) == 1000
    assert divide(*formulas.undiluted_ratio(500, 1, 7500, 10000)) == 667
    assert divide(*formulas.undiluted_ratio(500, 1, 15500, 15000)) == 500


@given(st.integers(0, 99_999))
def test_k_from_opacity(opacity_mpct):
    exact = -math.log(1 - opacity_mpct / 1e5) / 0.43
    assert abs(formulas.k_from_opacity(opacity_mpct) - 1000 * exact) <= 0.5001


@given(st.integers(0, 100_000))
def test_opacity_from_k(k_per_km):
    exact = 1 - math.exp(-0.43 * k_per_km / 1000)
    assert abs(formulas.opacity_from_k(k_per_km, 1) - 1e5 * exact) <= 0.5001


def test_the_printed_pairs_of_amendment_1():
    assert [formulas.opacity_from_k(k, 1000) for k in (2450, 1620)] == [65_000, 50_000]
