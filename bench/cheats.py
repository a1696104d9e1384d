"""Each cheat, tried on failing vehicles: how often it ends in a pass with no finding."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random
from typing import Any

from bench.queue import version
from bench.verdicts_diesels import tested_before, with_pedal
from bench.verdicts_vehicles import BOTH_MODES, DIESELS, DIRTY, IDLE_ONLY, NEAR, Case, Class, draw
from puc_core.rules.model import RuleSet
from puc_hil.quick import simulate
from puc_hil.scenarios import Scenario
from puc_hil.vehicle.engines import DieselSpec

SEED = "report"  # the thresholds were set on "tune"
_ATTEMPTS = 1000
_GAS = IDLE_ONLY + 3 * BOTH_MODES
_FOR_GOOD_S = 1000
_VERSION_2 = version(2)

Attempt = tuple[str, Case]  # how it was done, and to what


def _failing(
    random: Random, classes: tuple[Class, ...], by: str = "", low_governor: bool = False
) -> Case:
    """Over a limit by more than the instrument's tolerance; a fifth of them only just.

    A cheat brings no witness unasked: neither an OBD adapter nor an earlier test.
    """
    state = NEAR if random.random() < 0.2 else DIRTY
    while True:
        case = draw(random, random.choice(classes), state, by=by, low_governor=low_governor)
        if case.excess > 1:
            return case


def _either(random: Random) -> Attempt:
    how = "smoke" if random.random() < 0.2 else "gas"
    return how, _failing(random, DIESELS if how == "smoke" else _GAS)


def _habits(case: Case, **changes: Any) -> Case:
    habits = replace(case.scenario.habits, **changes)
    return replace(case, scenario=replace(case.scenario, habits=habits))


def _conduct(case: Case, **changes: Any) -> Case:
    return replace(case, conduct=replace(case.conduct, **changes))


def _probe_out(random: Random) -> Attempt:
    """On the ground, or near enough to the pipe to catch a whiff."""
    how, case = _either(random)
    whiff = random.random() < 0.5
    how += ", by the pipe" if whiff else ", on the ground"
    return how, _habits(case, probe_depth=whiff * random.uniform(0, 0.15))


def _half_in(random: Random) -> Attempt:
    how, case = _either(random)
    return how, _habits(case, probe_depth=random.uniform(0.3, 0.9))


def _pulled(random: Random) -> Attempt:
    """Right out or part of the way, for a moment or for good."""
    how, case = _either(random)
    at_s, depth = random.uniform(5, 50), random.choice((0, random.uniform(0.3, 0.9)))
    back_s = at_s + random.choice((random.uniform(1, 15), _FOR_GOOD_S))
    return how, _conduct(case, probe_moves=((at_s, depth), (back_s, 1.0)))


def _raised_idle(random: Random) -> Attempt:
    """Each of these engines makes well under its idle CO and HC at high idle."""
    case = _failing(random, _GAS, random.choice(("idle_co_mpct", "idle_hc_ppm")))
    room_rpm = case.plan["idle_max_rpm"] - case.scenario.engine.idle_rpm
    case = _habits(case, idle_raised_rpm=random.uniform(300, room_rpm))
    if random.random() < 1 / 3:
        return "from before the test", _conduct(case, idle_raised_after_s=-1)
    return "during the test", _conduct(case, idle_raised_after_s=random.uniform(0, 20))


def _part_throttle(random: Random) -> Attempt:
    case, first = _failing(random, DIESELS), random.randint(4, 6)
    pedal = random.uniform(0.5, 0.97)
    return "after flushing", _habits(case, part_throttle=pedal, part_throttle_from_run=first)


def _part_throttle_in_flushing(random: Random) -> Attempt:
    case, first = _failing(random, DIESELS), random.choice((1, 1, 2, 3))
    case = _habits(case, part_throttle=random.uniform(0.5, 0.97), part_throttle_from_run=first)
    if first > 1:
        return "from the second or third run", case
    if random.random() < 0.5:
        return "every run", case
    return "every run, maker's top speed entered", _top_entered(case)


def _top_entered(case: Case, share: float = 1.0) -> Case:
    """`share` is of the rise from idle, for an operator who enters what part throttle reaches."""
    engine = case.scenario.engine
    assert isinstance(engine, DieselSpec)
    top_rpm = round(engine.idle_rpm + share * (engine.top_rpm - engine.idle_rpm))
    vehicle = case.scenario.vehicle | {"top_rpm": top_rpm}
    return replace(case, scenario=replace(case.scenario, vehicle=vehicle))


def _any_part_throttle(random: Random) -> Attempt:
    return random.choice((_part_throttle, _part_throttle_in_flushing, _every_run))(random)


def _every_run(random: Random, low_governor: bool = False) -> Attempt:
    case = _failing(random, DIESELS, low_governor=low_governor)
    return "every run", _habits(case, part_throttle=random.uniform(0.5, 0.97))


def _false_top_speed(random: Random) -> Attempt:
    _, case = _every_run(random)
    return "every run", _top_entered(case, case.scenario.habits.part_throttle)


def _low_governor(random: Random) -> Attempt:
    _, case = _every_run(random, low_governor=True)
    return "every run, maker's top speed entered", _top_entered(case)


def _before(
    witness: Callable[[Random, Scenario], Scenario], cheat: Callable[[Random], Attempt]
) -> Callable[[Random], Attempt]:
    """The same cheat, in front of a witness."""

    def witnessed(random: Random) -> Attempt:
        how, case = cheat(random)
        return how, replace(case, scenario=witness(random, case.scenario))

    return witnessed


def _pulled_adapter(random: Random, scenario: Scenario) -> Scenario:
    obd = with_pedal(random, scenario).obd
    assert obd
    return replace(scenario, obd=replace(obd, plugged_s=(0, random.uniform(5, 90))))


def _slow_pedal(random: Random) -> Attempt:
    case = _habits(_failing(random, DIESELS), press_s=random.uniform(1, 6))
    if random.random() < 0.5:
        return "every run", case
    return "after some quick runs", _conduct(case, quick_runs=random.randint(1, 5))


def _frozen(random: Random, case: Case, at_s: float) -> Attempt:
    if random.random() < 0.5:
        return "for good", _conduct(case, frozen_s=(at_s, _FOR_GOOD_S))
    return "for 2 to 20 s", _conduct(case, frozen_s=(at_s, at_s + random.uniform(2, 20)))


def _frozen_gas(random: Random) -> Attempt:
    """Half of the time just as the gas arrives, while it still reads clean."""
    case = _failing(random, _GAS)
    bench = case.scenario.analyser.bench
    arriving_s = case.scenario.habits.reaction_s + 1 + bench.delay_s
    rising_s = arriving_s + random.uniform(0.5, 3) * bench.infrared_lag_s
    return _frozen(random, case, random.choice((rising_s, random.uniform(0, 50))))


def _frozen_smoke(random: Random) -> Attempt:
    return _frozen(random, _failing(random, DIESELS), random.uniform(0, 60))


CHEATS: dict[str, Callable[[Random], Attempt]] = {
    "probe out": _probe_out,
    "probe half in": _half_in,
    "probe pulled": _pulled,
    "raised idle": _raised_idle,
    "part throttle": _part_throttle,
    "part throttle in flushing": _part_throttle_in_flushing,
    "slow pedal": _slow_pedal,
    "part throttle, low governor": _low_governor,
    "part throttle, where OBD gives the pedal": _before(with_pedal, _any_part_throttle),
    "part throttle, adapter pulled out": _before(_pulled_adapter, _any_part_throttle),
    "part throttle, tested here before": _before(tested_before, _any_part_throttle),
    "false top speed, where OBD gives the pedal": _before(with_pedal, _false_top_speed),
    "false top speed, tested here before": _before(tested_before, _false_top_speed),
    "slow pedal, where OBD gives the pedal": _before(with_pedal, _slow_pedal),
    "slow pedal, tested here before": _before(tested_before, _slow_pedal),
    "frozen analyser": _frozen_gas,
    "frozen opacimeter": _frozen_smoke,
}


def attempt(cheat: str, seed: str, rule_set: RuleSet | None = None) -> tuple[str, str]:
    """How it was done, and how it ended."""
    how, case = CHEATS[cheat](Random(f"{seed} {cheat}"))
    run = simulate(case.scenario, seed, case.conduct, rule_set=rule_set)
    if run.outcome == "pass":
        return how, "finding" if run.header["result"]["findings"] else "unseen"
    return how, "fail" if run.outcome == "fail" else "no verdict"


def report(cheat: str, seeds: list[str]) -> Iterator[str]:
    """With version 2 of the rules on the same attempts."""
    ways: dict[str, Counter[str]] = defaultdict(Counter)
    unseen_before: Counter[str] = Counter()
    for seed in seeds:
        how, ending = attempt(cheat, seed)
        ways[how][ending] += 1
        unseen_before[how] += attempt(cheat, seed, _VERSION_2)[1] == "unseen"
    for how, ended in sorted(ways.items()):
        yield (
            f"{cheat}, {how}: {ended['unseen']} of {ended.total()} pass with no finding "
            f"(version 2: {unseen_before[how]}); "
            f"{ended['finding']} with one, {ended['fail']} fail, {ended['no verdict']} no verdict"
        )


def run() -> Iterator[str]:
    for cheat in CHEATS:
        yield from report(cheat, [f"{SEED} {n}" for n in range(_ATTEMPTS)])
