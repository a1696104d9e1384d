"""The regulation's formulas in exact integer arithmetic.

Gas formulas return a (numerator, denominator) pair, so that the caller rounds once.
"""

from puc_core.units import divide

_ONE = 1 << 64  # fixed point for logarithms: errors stay far below any printed digit
_HARTRIDGE_PATH_MM = 430


def lambda_ratio(
    co_mpct: int, co2_mpct: int, hc_ppm: int, o2_mpct: int, hcv_e4: int, ocv_e4: int
) -> tuple[int, int]:
    """Brettschneider's lambda, in thousandths. Hcv and Ocv are in ten-thousandths.

    The gases may be sums over any number of samples, since the scale cancels. Readings below
    zero count as zero. With no CO2 there is no lambda, and the answer is 0.
    """
    co, co2, hc, o2 = max(co_mpct, 0), co2_mpct, max(hc_ppm, 0), max(o2_mpct, 0)
    if co2 <= 0:
        return 0, 1
    shift = 7 * co2 + 2 * co  # 3.5 / (3.5 + CO/CO2) is 7 CO2 / shift
    water = (7 * co2 * hcv_e4 - 2 * ocv_e4 * shift) * (co2 + co)
    supplied = 20_000 * shift * (2 * co2 + co + 2 * o2) + water
    carbon = 10 * (co2 + co) + 6 * hc
    return 10_000 * supplied, shift * (40_000 + hcv_e4 - 2 * ocv_e4) * carbon


def undiluted_ratio(total: int, count: int, carbon_mpct: int, full_mpct: int) -> tuple[int, int]:
    """The mean of a gas, scaled up to what it would be if CO + CO2 came to `full_mpct`.

    `total` and `carbon_mpct` are sums over `count` samples. For CO this is "corrected CO".
    """
    if 0 < carbon_mpct < full_mpct * count:
        return total * full_mpct, carbon_mpct
    return total, count


def k_from_opacity(opacity_mpct: int, step_per_km: int = 1) -> int:
    """k = -ln(1 - N/100) / L, per km, for Hartridge units N from 0 to under 100."""
    clear = 100_000 - opacity_mpct
    if not 0 < clear <= 100_000:
        raise ValueError("opacity must be from 0 to under 100 %")
    return divide(_log(100_000, clear) * 1_000_000, _ONE * _HARTRIDGE_PATH_MM, step_per_km)


def opacity_from_k(k_per_km: int, step_mpct: int = 100) -> int:
    """Hartridge units, in thousandths, for a k of 0 or more."""
    if k_per_km < 0:
        raise ValueError("k must not be negative")
    exponent = k_per_km * _HARTRIDGE_PATH_MM * _ONE // 1_000_000
    growth, term, index = 0, _ONE, 0
    while term:
        growth += term
        index += 1
        term = term * exponent // (_ONE * index)
    return divide(100_000 * (growth - _ONE), growth, step_mpct)


def _log(top: int, bottom: int) -> int:
    """ln(top / bottom) in fixed point, for top >= bottom."""
    doublings = 0
    while top > 2 * bottom:
        bottom *= 2
        doublings += 1
    power = (top - bottom) * _ONE // (top + bottom)  # the series for 2 artanh
    square = power * power // _ONE
    total, index = 0, 1
    while power:
        total += 2 * power // index
        power = power * square // _ONE
        index += 2
    return total + (doublings * _log(2, 1) if doublings else 0)
