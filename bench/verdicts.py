"""Honest tests of simulated vehicles: how long they take and how often they are wrong."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean, median, quantiles

from bench.verdicts_lane import fixed_wait
from bench.verdicts_vehicles import honest, tolerance_of
from puc_core.rules.model import RuleSet
from puc_hil.quick import simulate

SEED = "report"  # the thresholds were set on "tune"
_VEHICLES, _HARSH_VEHICLES = 10_000, 500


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

    def is_wrong(self, outcome: str) -> bool:
        return outcome == ("pass" if self.excess > 0 else "fail")


def try_vehicle(seed: str, harsh: bool = False, rule_set: RuleSet | None = None) -> Tested:
    case = honest(seed, harsh)
    ours = simulate(case.scenario, seed, case.conduct, rule_set=rule_set)
    modes = 0 if case.plan.is_smoke else len(case.plan.tests())
    lane = fixed_wait(case, seed) if modes else ("", 0.0)
    findings, values = ours.header["result"]["findings"], ours.header["result"]["values"]
    errors = {
        name: (values[name] - true) / tolerance_of(name, true)
        for name, true in case.truth.items()
        if name in values
    }
    return Tested(modes, case.excess, ours.outcome, findings, errors, ours.measuring_s, *lane)


def report(tests: list[Tested]) -> Iterator[str]:
    gas = [test for test in tests if test.modes]
    near = sum(abs(test.excess) <= 2 for test in tests)
    yield f"{len(tests)} vehicles, {len(gas)} gas; {near / len(tests):.1%} near a limit"
    for name, modes in (("all gas", (1, 2)), ("both modes", (2,)), ("idle only", (1,))):
        group = [test for test in gas if test.modes in modes]
        yield _times(name, group)
        yield _times(name + ", far", [test for test in group if abs(test.excess) > 2])
        yield _times(name + ", near", [test for test in group if abs(test.excess) <= 2])
    yield "wrong, gas: " + _wrong([(test, test.outcome) for test in gas])
    yield "wrong, baseline: " + _wrong([(test, test.lane_outcome) for test in gas])
    yield "wrong, diesel: " + _wrong([(test, test.outcome) for test in tests if not test.modes])
    for name in sorted({name for test in tests for name in test.errors}):
        low, middle, high = quantiles([t.errors[name] for t in tests if name in t.errors], n=20)[
            ::9
        ]
        yield f"error of {name}, in tolerances: {middle:+.1f}, 90 % {low:+.1f} to {high:+.1f}"
    none = [test for test in tests if test.outcome not in ("pass", "fail")]
    diesels = sum(not test.modes for test in none)
    yield f"no verdict: {len(none)} ({len(none) / len(tests):.2%}), {diesels} of them diesels"
    found = Counter(finding for test in tests for finding in test.findings)
    share = fmean(bool(test.findings) for test in tests)
    yield f"with a finding: {share:.1%} {dict(found.most_common())}"


def run() -> Iterator[str]:
    yield from report([try_vehicle(f"{SEED} {n}") for n in range(_VEHICLES)])
    harsh = [try_vehicle(f"{SEED} harsh {n}", harsh=True) for n in range(_HARSH_VEHICLES)]
    yield from ("slow analysers: " + line for line in report(harsh))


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
