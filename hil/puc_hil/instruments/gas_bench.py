"""The inside of a gas analyser: hose, infrared bench and oxygen cell."""

from dataclasses import dataclass
from random import Random

from puc_hil.vehicle.chemistry import AIR, Gas
from puc_hil.vehicle.dynamics import Delay, share

STEP_S = 0.1
_HOSE_HOLDS_HC = 0.03
_HOSE_RELEASE_S = 12.0


@dataclass(frozen=True)
class BenchSpec:
    delay_s: float = 4.0
    infrared_lag_s: float = 1.2
    oxygen_delay_s: float = 2.0  # on top of the hose
    oxygen_lag_s: float = 4.5
    noise: float = 1.0
    residue_hc_ppm: float = 0.0


class Bench:
    def __init__(self, spec: BenchSpec, random: Random) -> None:
        self._spec = spec
        self._random = random
        self._hose = Delay(spec.delay_s, STEP_S, AIR)
        self._cell = Delay(spec.oxygen_delay_s, STEP_S, AIR.o2_pct)
        self._infrared = AIR
        self._o2_pct = AIR.o2_pct
        self._held_hc_ppm = 0.0

    def draw(self, gas: Gas) -> None:
        """Pumps this gas in for one step."""
        arrived = self._hose.push(gas)
        self._infrared = self._infrared.towards(arrived, share(STEP_S, self._spec.infrared_lag_s))
        oxygen_share = share(STEP_S, self._spec.oxygen_lag_s)
        self._o2_pct += (self._cell.push(arrived.o2_pct) - self._o2_pct) * oxygen_share
        self._held_hc_ppm += (arrived.hc_ppm - self._held_hc_ppm) * share(STEP_S, _HOSE_RELEASE_S)

    def read(self) -> Gas:
        gas, noise, gauss = self._infrared, self._spec.noise, self._random.gauss
        hc_ppm = gas.hc_ppm + _HOSE_HOLDS_HC * (self._held_hc_ppm - gas.hc_ppm)
        return Gas(
            gas.co_pct + gauss(-0.003, 0.008 * noise),
            hc_ppm + self._spec.residue_hc_ppm + gauss(-1, 1.5 * noise),
            gas.co2_pct + gauss(0, 0.03 * noise),
            self._o2_pct + gauss(0, 0.015 * noise),
        )
