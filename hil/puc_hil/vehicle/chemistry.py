"""Exhaust from an element balance of the combustion. It shares nothing with the core's formulas."""

from dataclasses import dataclass

_NITROGEN_PER_OXYGEN = 3.785  # with the argon
_WATER_GAS_CONSTANT = 3.5
_HEXANE_CARBONS = 6

# Hydrogen and oxygen atoms per carbon atom. This petrol is not quite the rule set's, as in life.
FUELS = {"petrol": (1.80, 0.015), "lpg": (2.525, 0.0), "cng": (4.0, 0.0)}


@dataclass(frozen=True)
class Gas:
    """A dry sample, as an analyser sees it."""

    co_pct: float
    hc_ppm: float
    co2_pct: float
    o2_pct: float

    def towards(self, other: "Gas", share: float) -> "Gas":
        return Gas(
            self.co_pct + share * (other.co_pct - self.co_pct),
            self.hc_ppm + share * (other.hc_ppm - self.hc_ppm),
            self.co2_pct + share * (other.co2_pct - self.co2_pct),
            self.o2_pct + share * (other.o2_pct - self.o2_pct),
        )


AIR = Gas(0.0, 0.0, 0.04, 20.9)


def burn(fuel: str, air_ratio: float, unburnt: float, half_burnt: float) -> Gas:
    """The exhaust of one mole of carbon.

    `unburnt` is the share of the fuel that leaves as HC. `half_burnt` is the share that leaves as
    CO though there is oxygen for it. Any lack of oxygen makes more CO.
    """
    hydrogen, oxygen = FUELS[fuel]
    supplied = air_ratio * (1 + hydrogen / 4 - oxygen / 2)
    burnt = 1 - unburnt

    def water(co: float) -> float:
        shifted = _WATER_GAS_CONSTANT * (burnt - co)
        return burnt * hydrogen / 2 * shifted / (shifted + co)

    def spare_oxygen(co: float) -> float:
        return supplied + burnt * oxygen / 2 - (burnt - co) - co / 2 - water(co) / 2

    low, high = 0.0, burnt
    while spare_oxygen(low) < 0 and high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (middle, high) if spare_oxygen(middle) < 0 else (low, middle)
    co = low + half_burnt * burnt
    o2 = max(0.0, spare_oxygen(co))
    hexane = unburnt / _HEXANE_CARBONS
    h2 = burnt * hydrogen / 2 - water(co)
    dry = burnt + hexane + h2 + o2 + _NITROGEN_PER_OXYGEN * supplied
    return Gas(100 * co / dry, 1e6 * hexane / dry, 100 * (burnt - co) / dry, 100 * o2 / dry)


def air_ratio_of(gas: Gas, fuel: str) -> float:
    """Lambda as an analyser works it out: the oxygen in the products over what the fuel needs."""
    hydrogen, oxygen = FUELS[fuel]
    co, co2 = max(gas.co_pct, 0.0), gas.co2_pct
    shifted = _WATER_GAS_CONSTANT * co2
    water = (co + co2) * hydrogen / 2 * shifted / (shifted + co)
    from_air = co2 + co / 2 + water / 2 + max(gas.o2_pct, 0.0) - (co + co2) * oxygen / 2
    carbon = co + co2 + _HEXANE_CARBONS * max(gas.hc_ppm, 0.0) / 1e4
    return from_air / (carbon * (1 + hydrogen / 4 - oxygen / 2))
