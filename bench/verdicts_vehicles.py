"""Seeded vehicles of every class, whose true emissions are known."""

import math
from dataclasses import dataclass, replace
from random import Random
from statistics import NormalDist, fmean

from bench.verdicts_diesels import LOW_GOVERNED_SHARE, diesel, equipped
from puc_core import rules
from puc_core.plan import Plan
from puc_core.vehicle import Vehicle
from puc_hil.instruments.analyser import AnalyserSpec
from puc_hil.instruments.gas_bench import BenchSpec
from puc_hil.people.driver import Habits
from puc_hil.quick import Conduct
from puc_hil.scenarios import Scenario
from puc_hil.vehicle.chemistry import burn
from puc_hil.vehicle.engines import DieselSpec, Mixture, SparkSpec

# Wheels, fuel, stage, stroke and month: each row of limits at least once.
Class = tuple[int, str, str, int, str]
IDLE_ONLY: tuple[Class, ...] = (
    (2, "petrol", "pre", 2, "1998-05"),
    (3, "petrol", "BS2", 2, "2006-05"),
    (3, "lpg", "BS3", 4, "2012-05"),
    (2, "petrol", "BS3", 2, "2011-05"),
    (2, "petrol", "BS3", 4, "2015-05"),
    (4, "petrol", "BS1", 4, "2001-05"),
    (4, "petrol", "BS3", 4, "2009-05"),
    (4, "cng", "BS4", 4, "2018-05"),
    (4, "lpg", "BS6", 4, "2021-05"),
    (3, "cng", "BS6", 4, "2022-05"),
)
BOTH_MODES: tuple[Class, ...] = (
    (4, "petrol", "BS4", 4, "2018-05"),
    (4, "petrol", "BS6", 4, "2022-05"),
    (2, "petrol", "BS6", 4, "2022-05"),
)
DIESELS: tuple[Class, ...] = (
    (4, "diesel", "BS3", 4, "2012-05"),
    (4, "diesel", "BS4", 4, "2018-05"),
    (4, "diesel", "BS6", 4, "2022-05"),
    (3, "diesel", "BS6", 4, "2022-05"),
)
# In percent of the vehicles that come for a test. Three in four on India's roads are two-wheelers;
# the other shares, here and below, are our guesses.
_ROAD: dict[Class, float] = {
    IDLE_ONLY[0]: 1,
    IDLE_ONLY[3]: 2,
    (2, "petrol", "BS2", 4, "2008-05"): 7,
    IDLE_ONLY[4]: 23,
    (2, "petrol", "BS4", 4, "2018-05"): 17,
    BOTH_MODES[2]: 24,
    **dict.fromkeys((*IDLE_ONLY[1:3], *IDLE_ONLY[5:]), 1),
    **dict.fromkeys(BOTH_MODES[:2], 3.5),
    **dict.fromkeys(DIESELS, 12 / len(DIESELS)),
}
_AIR_INJECTION_SHARE = 0.2  # of four-stroke two-wheelers before BS VI
_SHORT_PIPE_SHARE = 0.15  # of two-wheelers
_START_STOP_SHARE = 0.1  # of BS VI petrol vehicles
_HYBRID_SHARE = 0.1  # of BS VI petrol cars
THIN_AIR = (0.35, 0.72)  # the share of air in a thin sample
FULL_STRENGTH, AIR_INJECTION, SHORT_PIPE = "full strength", "air injection", "short pipe"
START_STOP, FAST_IDLE = "start-stop", "fast idle"
_TYPING_S = 20
NEAR, CLEAN, DIRTY = "near", "clean", "dirty"
_FLOORS = {"co_mpct": 30, "hc_ppm": 10, "k_per_km": 100, "lambda_milli": 10}
_LAMBDA_TOLERANCE = 0.01
_QUANTILES = [NormalDist().inv_cdf((n + 0.5) / 7) for n in range(7)]


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    conduct: Conduct
    plan: Plan
    truth: dict[str, float]  # named as a result's values are
    excess: float  # by how many instrument tolerances its worst value is over its limit
    kind: str = FULL_STRENGTH


def honest(seed: str, harsh: bool = False) -> Case:
    """A vehicle from the road. 35 % are near a limit, 50 % clean and 15 % dirty."""
    random = Random(seed)
    (kind,) = random.choices(list(_ROAD), list(_ROAD.values()))
    (state,) = random.choices((NEAR, CLEAN, DIRTY), (35, 50, 15))
    wheels, fuel, stage, stroke, _ = kind
    chance = random.random()
    if fuel == "diesel":
        case = draw(random, kind, state, harsh, low_governor=chance < LOW_GOVERNED_SHARE)
        return replace(case, scenario=equipped(random, case.scenario))
    if wheels == 2 and stroke == 4 and stage != "BS6" and chance < _AIR_INJECTION_SHARE:
        # The injected air burns some of the CO and HC that the engine made, and thins the rest.
        case = draw(random, kind, state, harsh, unburnt=random.uniform(0.3, 0.7))
        return with_engine(case, AIR_INJECTION, injected_air=random.uniform(*THIN_AIR))
    case = draw(random, kind, state, harsh)
    if wheels == 2 and chance > 1 - _SHORT_PIPE_SHARE:
        return with_engine(case, SHORT_PIPE, pipe_air=random.uniform(*THIN_AIR))
    if fuel == "petrol" and stage == "BS6" and chance < _START_STOP_SHARE:
        return with_engine(case, START_STOP, stops_after_s=random.uniform(5, 40))
    if kind == BOTH_MODES[1] and chance > 1 - _HYBRID_SHARE:
        return _hybrid(random, case)
    return case


def with_engine(case: Case, kind: str, **changes: float) -> Case:
    engine = replace(case.scenario.engine, **changes)  # type: ignore[arg-type]
    return replace(case, kind=kind, scenario=replace(case.scenario, engine=engine))


def _hybrid(random: Random, case: Case) -> Case:
    """In service mode it idles above the band. Half of the operators know to enter that speed."""
    idle_rpm = random.randrange(1450, 1800, 50)
    case = with_engine(case, FAST_IDLE, idle_rpm=idle_rpm, has_fan=False)
    if random.random() < 0.5:
        return case
    vehicle = case.scenario.vehicle | {"idle_band_rpm": [idle_rpm - 100, idle_rpm + 250]}
    plan = Plan(case.plan.rules, Vehicle.from_dict(vehicle))
    return replace(case, plan=plan, scenario=replace(case.scenario, vehicle=vehicle))


def draw(
    random: Random,
    kind: Class,
    state: str,
    harsh: bool = False,
    by: str = "",
    unburnt: float = 1,
    low_governor: bool = False,
) -> Case:
    """One value, `by` if it is named, is near its limit or over it. The rest are clean.

    `unburnt` is the share of that CO and HC which leaves the pipe.
    """
    vehicle = dict(zip(("wheels", "fuel", "stage", "stroke", "made"), kind, strict=True))
    plan = Plan(rules.named(rules.DEFAULT), Vehicle.from_dict(vehicle))
    limits = {name: limit for name, limit in plan.limits.items() if "lambda" not in name}
    by = by or random.choice([*limits, *["lambda"] * plan.judges_high_idle()])
    aims = {
        name: unburnt * _aim(random, name, limit, state if name == by else CLEAN)
        for name, limit in limits.items()
    }
    engine: SparkSpec | DieselSpec
    if plan.is_smoke:
        engine, truth = diesel(random, aims["smoke_k_per_km"], low_governor)
    else:
        engine = _spark(random, plan, aims, state if by == "lambda" else CLEAN)
        truth = _true_gases(engine, plan)
    excess = max((truth[name] - limits[name]) / tolerance_of(name, truth[name]) for name in limits)
    if isinstance(engine, SparkSpec) and plan.judges_high_idle():
        truth["lambda_milli"] = 1000 * engine.high_idle.air_ratio
        excess = max(excess, (abs(engine.high_idle.air_ratio - 1) - 0.03) / _LAMBDA_TOLERANCE)
    habits = Habits(
        reaction_s=random.uniform(0.4, 2),
        press_s=random.uniform(0.15, 0.6),
        slow_runs=tuple(run for run in range(1, 7) if random.random() < 0.05),
    )
    analyser = AnalyserSpec(bench=_bench(random, harsh))
    scenario = Scenario("", vehicle, engine, habits=habits, analyser=analyser)
    foot_rpm = min(max(random.gauss(2500, 55), 2350), 2650)
    return Case(scenario, Conduct(high_idle_rpm=foot_rpm, typing_s=_TYPING_S), plan, truth, excess)


def _bench(random: Random, harsh: bool) -> BenchSpec:
    """Hose, infrared lag, the oxygen cell's delay and lag, and noise."""
    usual = ((2, 8), (0.8, 3), (0, 6), (3, 10), (0.5, 1.8))
    slower = ((6, 12), (2, 5), (4, 10), (8, 15), (1, 2.5))
    return BenchSpec(*(random.uniform(*span) for span in (slower if harsh else usual)))


def tolerance_of(name: str, value: float) -> float:
    floor = next(floor for unit, floor in _FLOORS.items() if name.endswith(unit))
    return floor if name == "lambda_milli" else max(0.05 * value, floor)


def _aim(random: Random, name: str, limit: int, state: str) -> float:
    tolerance = tolerance_of(name, limit)
    if state == NEAR:
        return limit + random.uniform(-2, 2) * tolerance
    if state == DIRTY:
        return math.exp(random.uniform(math.log(limit + 2.3 * tolerance), math.log(2.5 * limit)))
    return random.uniform(0.05 * limit, limit - 2 * tolerance)


def _spark(random: Random, plan: Plan, aims: dict[str, float], lambda_state: str) -> SparkSpec:
    fuel, co_pct = plan.vehicle.fuel, aims["idle_co_mpct"] / 1000
    hc_ppm = aims["idle_hc_ppm"] * 100 / plan["hc_factor_pct"]
    carburetted = plan.limits["idle_co_mpct"] > 1000
    # A carburettor makes most of its CO by running rich: about 1 % for each 0.03 of lambda.
    rich = 1 - 0.028 * co_pct * random.uniform(0.3, 0.9)
    idle = _mixture(fuel, rich if carburetted else random.uniform(0.999, 1.06), co_pct, hc_ppm)
    air_ratio = {
        NEAR: random.uniform(1.01, 1.05),
        CLEAN: random.uniform(0.999, 1.01),
        DIRTY: random.uniform(1.05, 1.15),
    }[lambda_state]
    high_co_pct = aims.get("high_idle_co_mpct", 300 * co_pct) / 1000
    car = plan.vehicle.wheels == 4
    return SparkSpec(
        fuel,
        random.uniform(600, 1000) if car else random.uniform(1000, 1600),
        idle,
        _mixture(fuel, air_ratio, high_co_pct, hc_ppm / 2),
        wander=random.uniform(0.02, 0.06),
        air_wander=random.uniform(0.001, 0.003) if carburetted else random.uniform(0.0003, 0.001),
        has_fan=car and random.random() < 0.5,
    )


def _mixture(fuel: str, air_ratio: float, co_pct: float, hc_ppm: float) -> Mixture:
    unburnt, half_burnt = hc_ppm / 25_000, 0.0
    for _ in range(4):
        gas = burn(fuel, air_ratio, unburnt, half_burnt)
        half_burnt += (co_pct - gas.co_pct) / (gas.co_pct + gas.co2_pct)
        unburnt, half_burnt = min(unburnt * hc_ppm / gas.hc_ppm, 0.5), min(max(half_burnt, 0), 0.7)
    return Mixture(air_ratio, unburnt, half_burnt)


def _true_gases(engine: SparkSpec, plan: Plan) -> dict[str, float]:
    """Means over the mixture's wander, since CO is not linear in it."""
    truth = {}
    for mode, mix in (("idle", engine.idle), ("high_idle", engine.high_idle)):
        gases = [
            burn(engine.fuel, mix.air_ratio + z * engine.air_wander, mix.unburnt, mix.half_burnt)
            for z in _QUANTILES
        ]
        truth[mode + "_co_mpct"] = 1000 * fmean(gas.co_pct for gas in gases)
        truth[mode + "_hc_ppm"] = fmean(gas.hc_ppm for gas in gases) * plan["hc_factor_pct"] / 100
    return truth
