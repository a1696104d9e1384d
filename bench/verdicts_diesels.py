"""Seeded diesels, whose true smoke is known."""

from dataclasses import replace
from random import Random
from typing import Any

from puc_hil.obd.ecus import ObdSpec
from puc_hil.quick.instruments import QuickOpacimeter
from puc_hil.scenarios import Scenario
from puc_hil.vehicle.engines import DieselEngine, DieselSpec

# Shares of all diesels. They are guesses: no count of India's was to be had.
LOW_GOVERNED_SHARE = 0.15
_TESTED_BEFORE = 0.5
_GIVES_PEDAL = 0.6  # of four-wheelers from BS IV on


class _NoNoise(Random):
    def gauss(self, *_: Any, **__: Any) -> float:
        return 0.0


def diesel(
    random: Random, k_per_km: float, low_governor: bool
) -> tuple[DieselSpec, dict[str, float]]:
    """Its true peak is a noiseless opacimeter's, with the pipe flushed and the pedal stamped on."""
    idle_rpm, top_rpm = random.uniform(650, 950), random.uniform(2200, 4800)
    if low_governor:  # a tractor, or a truck
        idle_rpm = random.uniform(850, 1250)
        top_rpm = idle_rpm * random.uniform(1.6, 2.1)
    spec = DieselSpec(idle_rpm, top_rpm, 1.0, random.uniform(1, 2.5), 0.0)
    engine = DieselEngine(spec, _NoNoise(), QuickOpacimeter.STEP_S, "healthy", 80)
    opacimeter, engine.pedal, peak = QuickOpacimeter(engine, _NoNoise()), 1.0, 0
    for _ in range(40):
        engine.step(0)
        peak = max(peak, opacimeter.draw(0, 1, 10).k_per_km)
    spec = replace(spec, puff_per_m=10 * k_per_km / peak, soot=random.uniform(0.1, 0.8))
    return spec, {"smoke_k_per_km": k_per_km}


def equipped(random: Random, scenario: Scenario) -> Scenario:
    """With what the bay knows of this diesel besides its class."""
    vehicle = scenario.vehicle
    has_obd = vehicle["wheels"] == 4 and vehicle["stage"] in ("BS4", "BS6")
    if has_obd and random.random() < _GIVES_PEDAL:
        scenario = with_pedal(random, scenario)
    if random.random() < _TESTED_BEFORE:
        scenario = tested_before(random, scenario)
    if governs_low(scenario) and not (scenario.obd or scenario.earlier_top_rpm):
        # With no other witness the operator is told to enter it, and finds a round figure.
        plate_rpm = 50 * round(_top_rpm(scenario) * random.uniform(0.97, 1.03) / 50)
        scenario = replace(scenario, vehicle=vehicle | {"top_rpm": plate_rpm})
    return scenario


def governs_low(scenario: Scenario) -> bool:
    return _top_rpm(scenario) < 2.2 * scenario.engine.idle_rpm


def with_pedal(random: Random, scenario: Scenario) -> Scenario:
    """Most sensors keep clear of both ends of their range. Some are scaled to the travel."""
    ends_pct = random.uniform(14, 20), random.uniform(70, 85)
    return replace(
        scenario, obd=ObdSpec(pedal_pct=(0, 100) if random.random() < 0.15 else ends_pct)
    )


def tested_before(random: Random, scenario: Scenario) -> Scenario:
    """A governor drifts a little in half a year, and tachometers differ."""
    return replace(scenario, earlier_top_rpm=round(_top_rpm(scenario) + random.gauss(0, 30)))


def _top_rpm(scenario: Scenario) -> float:
    assert isinstance(scenario.engine, DieselSpec)
    return scenario.engine.top_rpm
