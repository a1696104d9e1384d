"""Scaled integers. A name's suffix is its unit.

_mpct    0.001 % by volume        _per_km  0.001 per metre (light absorption, k)
_milli   0.001                    _decic   0.1 degrees Celsius
"""

# Judged values are rounded to what instruments show and certificates print.
GAS_STEP_MPCT = 10
SMOKE_STEP_PER_KM = 10


def divide(numerator: int, denominator: int, step: int = 1) -> int:
    """The quotient as the nearest multiple of `step`, halves to even. Denominators are positive."""
    denominator *= step
    quotient, remainder = divmod(numerator, denominator)
    if 2 * remainder > denominator or (2 * remainder == denominator and quotient % 2):
        quotient += 1
    return quotient * step


def mean_of_ratios(ratios: list[tuple[int, int]], step: int = 1) -> int:
    """The exact mean of (numerator, denominator) pairs, rounded once."""
    top, bottom = 0, 1
    for numerator, denominator in ratios:
        top, bottom = top * denominator + numerator * bottom, bottom * denominator
    return divide(top, bottom * len(ratios), step)
