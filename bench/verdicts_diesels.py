"""Seeded diesels, whose true smoke is known."""

from dataclasses import replace
from random import Random
from typing import Any

from puc_hil.engines import DieselEngine, DieselSpec
from puc_hil.quick_instruments import QuickOpacimeter
from puc_hil.scenarios import Scenario


class _NoNoise(Random):
    def gauss(self, *_: Any, **__: Any) -> float:
        return 0.0


def diesel(
    random: Random, vehicle: dict[str, Any], k_per_km: float
) -> tuple[DieselSpec, dict[str, float]]:
    """Its true peak is a noiseless opacimeter's, with the pipe flushed and the pedal stamped on."""
    spec = DieselSpec(
        random.uniform(650, 950), random.uniform(2200, 4800), 1.0, random.uniform(1, 2.5), 0.0
    )
    engine = DieselEngine(spec, _NoNoise(), QuickOpacimeter.STEP_S, "healthy", 80)
    opacimeter, engine.pedal, peak = QuickOpacimeter(engine, _NoNoise()), 1.0, 0
    for _ in range(40):
        engine.step(0)
        peak = max(peak, opacimeter.draw(0, 1, 10).k_per_km)
    spec = replace(spec, puff_per_m=10 * k_per_km / peak, soot=random.uniform(0.1, 0.8))
    return spec, {"smoke_k_per_km": k_per_km}


def equipped(random: Random, scenario: Scenario) -> Scenario:
    """With what the bay knows of this diesel besides its class."""
    return scenario
