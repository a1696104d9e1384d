"""The baseline that test lanes use: in each mode, wait 15 s and average for 30 s."""

from random import Random
from statistics import fmean

from bench.verdicts_vehicles import Case
from puc_core.events import Sample
from puc_hil.quick.driver import QuickDriver
from puc_hil.quick.instruments import QuickAnalyser
from puc_hil.vehicle.engines import SparkEngine, SparkSpec

WAIT_S, AVERAGE_S = 15, 30
_STEP_S = QuickAnalyser.STEP_S
_PROMPTS = {"idle": "insert_probe", "high_idle": "hold_high_idle"}


def fixed_wait(case: Case, seed: str) -> tuple[str, float]:
    """The outcome and the measuring time. A fail at idle ends the test, as it does ours."""
    scenario, random = case.scenario, Random(f"{seed} lane")
    assert isinstance(scenario.engine, SparkSpec)
    engine = SparkEngine(scenario.engine, random, _STEP_S, scenario.lamp, scenario.oil_c)
    analyser = QuickAnalyser(engine, scenario, random)
    driver = QuickDriver(scenario.habits, engine, random, _STEP_S)
    driver.conduct = case.conduct
    now_s = measuring_s = 0.0
    for mode in case.plan.tests():
        samples: list[Sample] = []
        while len(samples) * _STEP_S < WAIT_S + AVERAGE_S:
            now_s += _STEP_S
            driver.see({"step": mode, "instruction": _PROMPTS[mode]}, now_s)
            driver.step(now_s)
            engine.step(now_s)
            sample = analyser.draw(now_s, driver.probe_depth, 1)
            if samples or driver.has_begun(case.plan.band_rpm(mode)):
                samples.append(sample)
        measuring_s += len(samples) * _STEP_S
        if not _is_within(case, mode, samples[round(WAIT_S / _STEP_S) :]):
            return "fail", measuring_s
    return "pass", measuring_s


def _is_within(case: Case, mode: str, samples: list[Sample]) -> bool:
    limits = case.plan.limits
    if round(fmean(each.co_mpct for each in samples), -1) > limits[mode + "_co_mpct"]:
        return False
    if mode == "idle":
        hc_ppm = fmean(each.hc_ppm for each in samples) * case.plan["hc_factor_pct"] / 100
        return round(hc_ppm) <= limits["idle_hc_ppm"]
    lambda_milli = round(fmean(each.lambda_milli for each in samples))
    return limits["lambda_min_milli"] <= lambda_milli <= limits["lambda_max_milli"]
