"""The quick simulator's instruments: readings as coarse as the real ones, and no bytes."""

from random import Random

from puc_core import events
from puc_core.events import Sample, Signal
from puc_hil.instruments import gas_bench
from puc_hil.instruments.opacimeter import Opacimeter
from puc_hil.scenarios import Scenario
from puc_hil.vehicle.chemistry import AIR, Gas, air_ratio_of
from puc_hil.vehicle.engines import DieselEngine, SparkEngine

_OPACIMETER_ZERO_S = 5.0


class QuickAnalyser:
    """An analyser that reads as an MQW-50A does."""

    STEP_S = 0.5

    def __init__(self, engine: SparkEngine, scenario: Scenario, random: Random) -> None:
        self._engine, self._spec = engine, scenario.analyser
        self._fuel: str = scenario.vehicle["fuel"]
        self._bench = gas_bench.Bench(self._spec.bench, random)
        self._zeroed_s = float("-inf")
        self._has_drawn = False
        self.pump_on = True
        self._reading = AIR
        self.frozen = False

    def follow(self, earlier: "QuickAnalyser") -> None:
        """Takes over from the last test's analyser: pump stopped, and its gas still in the hose."""
        self._bench, self._has_drawn, self.pump_on = earlier._bench, True, False

    def obey(self, command: str, now_s: float) -> Signal | None:
        if command == events.ZERO:
            self._zeroed_s = now_s + self._spec.zero_s
        self.pump_on = self.pump_on or command == events.SAMPLE
        return None

    def draw_again(self, now_s: float, earlier: "QuickAnalyser") -> Sample:
        """Draws a sample with the probe still in the pipe of the vehicle before."""
        engine, self._engine = self._engine, earlier._engine
        sample = self.draw(now_s, 1, 1)
        self._engine = engine
        return sample

    def draw(self, now_s: float, depth: float, dirt: float) -> Sample:
        zeroing = now_s < self._zeroed_s
        self._has_drawn = self._has_drawn or depth > 0  # until then air follows air
        if self._has_drawn and (zeroing or self.pump_on):
            gas = self._engine.exhaust() if depth and not zeroing else AIR
            gas = Gas(gas.co_pct * dirt, gas.hc_ppm * dirt, gas.co2_pct, gas.o2_pct)
            at_probe = AIR.towards(gas, depth)
            for _ in range(round(self.STEP_S / gas_bench.STEP_S)):
                self._bench.draw(at_probe)
        if zeroing:
            return Sample(flags=events.ZEROING)
        gas = self._reading = self._reading if self.frozen else self._bench.read()
        air_ratio = min(air_ratio_of(gas, self._fuel), 9.999) if gas.co2_pct > 2 else 0
        return Sample(
            co_mpct=10 * round(100 * gas.co_pct),
            hc_ppm=round(gas.hc_ppm),
            co2_mpct=10 * round(100 * gas.co2_pct),
            o2_mpct=10 * round(100 * gas.o2_pct),
            lambda_milli=round(1000 * air_ratio),
        )


class QuickOpacimeter(Opacimeter):
    """The NHT-6's smoke chamber and peak register."""

    STEP_S = 0.1

    def __init__(self, engine: DieselEngine, random: Random) -> None:
        super().__init__(random, self.STEP_S)
        self._engine = engine
        self._shown_per_m = 0.0
        self.frozen = False

    def obey(self, command: str, now_s: float) -> Signal | None:
        if command == events.ZERO:
            self._deaf_s = now_s + _OPACIMETER_ZERO_S
        elif command == events.CLEAR_PEAK:
            self._peak_per_m = 0.0
        elif command == events.READ_PEAK:
            return Signal(0, events.PEAK, 10 * round(100 * self._peak_per_m))
        return None

    def draw(self, now_s: float, depth: float, dirt: float) -> Sample:
        peak_per_m = self._peak_per_m
        self.step(now_s, self._engine.smoke_per_m() * dirt * depth, 0, 0)
        if now_s < self._deaf_s:
            return Sample(flags=events.ZEROING)
        if self.frozen:
            self._peak_per_m = max(peak_per_m, self._shown_per_m)
        else:
            self._shown_per_m = max(self._k_per_m + self._random.gauss(0, 0.003), 0)
        return Sample(k_per_km=10 * round(100 * self._shown_per_m))
