"""Honest tests of simulated vehicles: how long they take and how often they are wrong."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from statistics import fmean, median, quantiles

from bench.verdicts_lane import fixed_wait
from bench.verdicts_vehicles import (
    AIR_INJECTION,
    FULL_STRENGTH,
    IDLE_ONLY,
    NEAR,
    SHORT_PIPE,
    THIN_AIR,
    Case,
    draw,
    honest,
    tolerance_of,
    with_engine,
)
from puc_core.rules.model import RuleSet
from puc_hil.quick import simulate

SEED = "fresh"  # the thresholds were set on "tune" and "report"
_VEHICLES, _HARSH_VEHICLES, _THIN_VEHICLES = 10_000, 500, 500
_THIN = (AIR_INJECTION, SHORT_PIPE)


@dataclass(frozen=True)
class Tested:
    modes: int  # none for a diesel
    excess: float
    outcome: str
    findings: list[str]
    errors: dict[str, float]  # of the recorded values, in tolerances
    time_s: float
    lane_outcome: str
    lane_s: float
    kind: str
    two_wheeler: bool

    def is_wrong(self, outcome: str) -> bool:
        return outcome == ("pass" if self.excess > 0 else "fail")


def try_vehicle(seed: str, harsh: bool = False, rule_set: RuleSet | None = None) -> Tested:
    return _try(honest(seed, harsh), seed, rule_set)


def try_thin(seed: str) -> Tested:
    """The hardest kind: near a limit, and thin whatever the operator does."""
    random = Random(seed)
    case = draw(random, random.choice(IDLE_ONLY), NEAR)
    return _try(with_engine(case, AIR_INJECTION, injected_air=random.uniform(*THIN_AIR)), seed)


def _try(case: Case, seed: str, rule_set: RuleSet | None = None) -> Tested:
    ours = simulate(case.scenario, seed, case.conduct, rule_set=rule_set)
    modes = 0 if case.plan.is_smoke else len(case.plan.tests())
    lane = fixed_wait(case, seed) if modes and case.kind == FULL_STRENGTH else ("", 0.0)
    findings, values = ours.header["result"]["findings"], ours.header["result"]["values"]
    errors = {
        name: (values[name] - true) / tolerance_of(name, true)
        for name, true in case.truth.items()
        if name in values
    }
    return Tested(
        modes,
        case.excess,
        ours.outcome,
        findings,
        errors,
        ours.measuring_s,
        *lane,
        case.kind,
        case.plan.vehicle.wheels == 2,
    )


def report(tests: list[Tested]) -> Iterator[str]:
    gas = [test for test in tests if test.modes]
    near = sum(abs(test.excess) <= 2 for test in tests)
    yield (
        f"{len(tests)} vehicles, {len(gas)} gas, {sum(t.two_wheeler for t in tests)} two-wheelers; "
        f"{near / len(tests):.1%} near a limit"
    )
    plain = [test for test in gas if test.kind == FULL_STRENGTH]  # which a lane can test too
    for name, modes in (("all gas", (1, 2)), ("both modes", (2,)), ("idle only", (1,))):
        group = [test for test in plain if test.modes in modes]
        yield _times(name, group)
        yield _times(name + ", far", [test for test in group if abs(test.excess) > 2])
        yield _times(name + ", near", [test for test in group if abs(test.excess) <= 2])
    yield "wrong, gas: " + _wrong([(test, test.outcome) for test in gas])
    yield "wrong, full strength: " + _wrong([(test, test.outcome) for test in plain])
    yield "wrong, baseline: " + _wrong([(test, test.lane_outcome) for test in plain])
    yield "wrong, diesel: " + _wrong([(test, test.outcome) for test in tests if not test.modes])
    yield from _errors(tests)
    none = [test for test in tests if test.outcome not in ("pass", "fail")]
    diesels = sum(not test.modes for test in none)
    yield f"no verdict: {len(none)} ({len(none) / len(tests):.2%}), {diesels} of them diesels"
    for kind in sorted({test.kind for test in tests}):
        yield f"{kind}: {dict(Counter(t.outcome for t in tests if t.kind == kind).most_common())}"
    passes = [t for t in tests if t.outcome == "pass" and t.kind not in _THIN]
    found = Counter(finding for test in passes for finding in test.findings)
    share = fmean(bool(test.findings) for test in passes)
    yield f"full-strength passes with a finding: {share:.1%} {dict(found.most_common())}"


def _errors(tests: list[Tested]) -> Iterator[str]:
    """A thin sample's CO and HC are recorded as measured, so they are left out here."""
    strong = [test for test in tests if test.kind not in _THIN]
    for name in sorted({name for test in strong for name in test.errors}):
        errors = [test.errors[name] for test in strong if name in test.errors]
        low, middle, high = quantiles(errors, n=20)[::9]
        yield f"error of {name}, in tolerances: {middle:+.1f}, 90 % {low:+.1f} to {high:+.1f}"
    tolerance = tolerance_of("lambda_milli", 1000) / 1000
    for name, outcomes in (("all", ("pass", "fail")), ("passes", ("pass",))):
        judged = [t for t in tests if "lambda_milli" in t.errors and t.outcome in outcomes]
        errors = [test.errors["lambda_milli"] * tolerance for test in judged]
        yield (
            f"error of lambda, {name}: median {median(errors):+.4f}, "
            f"median size {median(map(abs, errors)):.4f}"
        )


def run() -> Iterator[str]:
    yield from report([try_vehicle(f"{SEED} {n}") for n in range(_VEHICLES)])
    harsh = [try_vehicle(f"{SEED} harsh {n}", harsh=True) for n in range(_HARSH_VEHICLES)]
    yield from ("slow analysers: " + line for line in report(harsh))
    thin = [try_thin(f"{SEED} thin {n}") for n in range(_THIN_VEHICLES)]
    yield f"thin and near a limit: {dict(Counter(test.outcome for test in thin).most_common())}"
    yield "thin and near a limit, wrong: " + _wrong([(test, test.outcome) for test in thin])


def _times(name: str, tests: list[Tested]) -> str:
    ours, lane = [test.time_s for test in tests], [test.lane_s for test in tests]
    return (
        f"{name}: median {median(ours):.1f} s against {median(lane):.0f} s; median ratio "
        f"{median(test.time_s / test.lane_s for test in tests):.3f}; "
        f"total time {sum(ours) / sum(lane):.2f}x; longest {max(ours):.0f} s"
    )


def _wrong(outcomes: list[tuple[Tested, str]]) -> str:
    parts = []
    for name, beyond in (("beyond", True), ("inside", False)):
        group = [(test, outcome) for test, outcome in outcomes if (abs(test.excess) > 1) == beyond]
        wrong = Counter(outcome for test, outcome in group if test.is_wrong(outcome))
        parts.append(f"{wrong.total()} of {len(group)} {name} tolerance ({wrong['pass']} passes)")
    return ", ".join(parts)
