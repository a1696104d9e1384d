"""Seeded petrol cars whose true emissions are known, many of them near a limit."""

from dataclasses import replace
from random import Random

from puc_hil.instruments.analyser import AnalyserSpec
from puc_hil.instruments.gas_bench import BenchSpec
from puc_hil.people.driver import Habits
from puc_hil.scenarios import SCENARIOS
from puc_hil.vehicle.chemistry import burn
from puc_hil.vehicle.engines import Mixture, SparkSpec


def random_car(seed):
    """A BS IV car, and by how many instrument tolerances its worst value is over its limit."""
    random = Random(f"fleet {seed}")

    def spread(typical):
        return typical * random.lognormvariate(0, 0.7)

    idle = Mixture(random.uniform(0.999, 1.06), spread(0.004), spread(0.009))
    high = Mixture(random.gauss(1.012, 0.015), spread(0.002), spread(0.005))
    bench = BenchSpec(
        delay_s=random.uniform(2, 8),
        infrared_lag_s=random.uniform(0.8, 3),
        oxygen_delay_s=random.uniform(0, 6),
        oxygen_lag_s=random.uniform(3, 10),
        noise=random.uniform(0.5, 1.8),
    )
    engine = SparkSpec("petrol", random.uniform(600, 1000), idle, high, has_fan=seed % 2 == 0)
    scenario = replace(
        SCENARIOS["petrol-pass"],
        engine=engine,
        analyser=AnalyserSpec(bench=bench, zero_s=2),
        habits=Habits(reaction_s=random.uniform(0.4, 2)),
    )
    at_idle, at_speed = (burn("petrol", m.air_ratio, m.unburnt, m.half_burnt) for m in (idle, high))
    excess = max(
        (at_idle.co_pct - 0.3) / max(0.03, 0.05 * at_idle.co_pct),
        (at_idle.hc_ppm - 200) / max(10, 0.05 * at_idle.hc_ppm),
        (at_speed.co_pct - 0.2) / max(0.03, 0.05 * at_speed.co_pct),
        (abs(high.air_ratio - 1) - 0.03) / 0.01,
    )
    return scenario, excess
