"""The time that an operator feels, from Start to verdict, with vehicles waiting in a queue."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean, median

from bench.verdicts_vehicles import FULL_STRENGTH, honest
from puc_core import rules
from puc_core.rules.model import RuleSet
from puc_hil.quick import Run, simulate

SEED = "report"  # the thresholds were set on "tune"
_LANES, _VEHICLES_A_LANE = 100, 20
_BETWEEN_S = 20


@dataclass(frozen=True)
class Timed:
    kind: str
    modes: int
    time_s: float
    has_verdict: bool


def version(number: int) -> RuleSet:
    return next(r for r in rules.every() if (r.name, r.version) == (rules.DEFAULT, number))


def lane(seed: str, rule_set: RuleSet, vehicles: int = _VEHICLES_A_LANE) -> list[Timed]:
    """The gas tests at one analyser, whose hose holds what each vehicle left in it.

    A diesel in the queue is passed over, though it would give the hose more time.
    """
    timed: list[Timed] = []
    last: Run | None = None
    cases = [honest(f"{seed} {n}") for n in range(vehicles)]
    for n, case in enumerate(case for case in cases if not case.plan.is_smoke):
        scenario = replace(case.scenario, analyser=cases[0].scenario.analyser)
        conduct = replace(case.conduct, typing_s=_BETWEEN_S)
        last = simulate(scenario, f"{seed} {n}", conduct, rule_set=rule_set, after=last)
        judged = last.outcome in ("pass", "fail")
        timed.append(Timed(case.kind, len(case.plan.tests()), last.duration_s, judged))
    return timed


def report(lanes: int, seed: str) -> Iterator[str]:
    newest = rules.named(rules.DEFAULT)
    now, before = (
        [test for n in range(lanes) for test in lane(f"{seed} {n}", rule_set)]
        for rule_set in (newest, version(2))
    )
    pairs = list(zip(now, before, strict=True))
    full = [pair for pair in pairs if pair[0].kind == FULL_STRENGTH]
    for name, group in (
        ("all gas tests", pairs),
        ("full-strength exhaust", full),
        ("full-strength, idle only", [pair for pair in full if pair[0].modes == 1]),
        ("full-strength, both speeds", [pair for pair in full if pair[0].modes == 2]),
    ):
        now_s, before_s = (median(pair[side].time_s for pair in group) for side in (0, 1))
        lost = [1 - fmean(pair[side].has_verdict for pair in group) for side in (0, 1)]
        yield (
            f"{name} ({len(group)}): median {now_s:.1f} s against {before_s:.1f} s under version "
            f"2, ratio {now_s / before_s:.3f}; no verdict {lost[0]:.1%} against {lost[1]:.1%}"
        )


def run() -> Iterator[str]:
    return report(_LANES, SEED)
