"""1,000 seeded tests with faults on every wire, each held against the same test without them."""

import importlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from random import Random
from typing import Any

from bench.fault_run import VERDICTS, Boot, Run, run_with, verdict_problems
from puc_core import wiring
from puc_hil.boards.firmware_process import BoardProcess, find_micropython
from puc_hil.faults.kinds import KINDS, Fault, draw_faults
from puc_hil.obd.ecus import Bus, ObdSpec
from puc_hil.scenarios import SCENARIOS, Mishap, Scenario

RUNS = 1000
_ON_MICROPYTHON = 100
_RUNS_PER_VEHICLE = 4  # they share a clean run
_BUSES: tuple[Bus, ...] = ("can11", "can29", "iso9141", "kwp")
# Diesels are few among the scenarios, and have wires of their own.
_NAMES = (*SCENARIOS, "diesel-pass", "diesel-fail")
_UNPLUGGED_S = 20
_JUDGED = {"idle_co_mpct", "idle_hc_ppm", "high_idle_co_mpct", "lambda_milli", "smoke_k_per_km"}
_CHECKS = ("hang", "traceback", "record", "pump", "verdict")


@dataclass
class Pair:
    seed: int
    scenario: Scenario
    faults: list[Fault]
    clean: Run
    faulty: Run

    def problems(self) -> list[tuple[str, str]]:
        found = self.clean.problems + self.faulty.problems
        return found + verdict_problems(self.clean, self.faulty)


def pair(seed: int, boot: Boot) -> Pair:
    vehicle = seed // _RUNS_PER_VEHICLE
    scenario, clean = _clean(vehicle, boot)
    faults = draw_faults(Random(f"{seed} faults"), scenario, clean.length_s)
    return Pair(seed, scenario, faults, clean, run_with(scenario, vehicle, faults, boot))


@lru_cache(maxsize=1)
def _clean(vehicle: int, boot: Boot) -> tuple[Scenario, Run]:
    random = Random(f"{vehicle} equipment")
    models = {
        "analyser": wiring.ANALYSERS[vehicle % len(wiring.ANALYSERS)],
        "opacimeter": random.choice(wiring.OPACIMETERS),
    }
    scenario = SCENARIOS[_NAMES[vehicle % len(_NAMES)]].on_instruments(models)
    for at_s, mishap in scenario.mishaps:
        if mishap == "unplug":  # or the pump could never be stopped
            replug: tuple[float, Mishap] = (at_s + _UNPLUGGED_S, "replug")
            scenario = replace(scenario, mishaps=(*scenario.mishaps, replug))
    if scenario.obd or random.random() < 0.4:
        obd = scenario.obd or ObdSpec()
        obd = replace(obd, bus=random.choice(_BUSES), clone=random.random() < 0.3)
        scenario = replace(scenario, obd=obd)
    return scenario, run_with(scenario, vehicle, [], boot)


def _has_verdict(run: Run) -> bool:
    return any(result["outcome"] in VERDICTS for result in run.results)


def report(pairs: list[Pair]) -> Iterator[str]:
    failed = Counter(check for each in pairs for check in dict(each.problems()))
    yield "runs that fail each check: " + ", ".join(f"{name} {failed[name]}" for name in _CHECKS)
    struck = Counter(name for each in pairs for name in each.faulty.struck)
    yield (
        f"{struck.total()} of {sum(len(each.faults) for each in pairs)} faults took effect, in "
        f"{sum(bool(each.faulty.struck) for each in pairs)} runs; "
        f"{sum(bool(each.scenario.obd) for each in pairs)} runs had OBD"
    )
    judged = [each for each in pairs if _has_verdict(each.clean)]
    lost = [each for each in judged if not _has_verdict(each.faulty)]
    reasons = Counter(
        "+".join(result["reasons"]) for each in lost for result in each.faulty.results[-1:]
    )
    yield f"{len(lost)} of the {len(judged)} with a verdict when clean had none: {dict(reasons)}"
    yield f"largest change of a judged value: {_largest_changes(judged)}"
    yield "fault: runs where it took effect (verdicts lost / verdicts when clean, with any others)"
    for wire, kinds in KINDS.items():
        cells = []
        for kind in kinds:
            name = Fault(wire, kind).name
            lost_here, of = (sum(name in p.faulty.struck for p in some) for some in (lost, judged))
            cells.append(f"{kind} {struck[name]} ({lost_here}/{of})")
        yield f"{wire}: " + ", ".join(cells)
    for each in pairs:
        for check, how in each.problems():
            yield f"seed {each.seed}, {check}: {how}; {sorted(each.faulty.struck)}"


def _largest_changes(pairs: Iterable[Pair]) -> dict[str, int]:
    changes: dict[str, int] = defaultdict(int)
    for each in pairs:
        clean = each.clean.results[0]
        for result in each.faulty.results:
            for name in _JUDGED & clean["values"].keys() if result["outcome"] in VERDICTS else ():
                change = abs(result["values"].get(name, 0) - clean["values"][name])
                changes[name] = max(changes[name], change)
    return dict(sorted(changes.items()))


def in_this_process(flash: Path, config: dict[str, Any]) -> Any:
    """The same firmware under CPython, at a quarter of the cost."""
    board = importlib.import_module("testkit.local_board").LocalBoard(None, config)
    board.storage.folder = str(flash)
    return board


def run() -> Iterator[str]:
    micropython = find_micropython()

    def on_micropython(flash: Path, config: dict[str, Any]) -> BoardProcess:
        return BoardProcess(micropython, flash, "faults", config)

    first = _ON_MICROPYTHON if micropython else 0
    pairs = [
        pair(seed, on_micropython if seed < first else in_this_process) for seed in range(RUNS)
    ]
    yield f"{len(pairs)} runs; the firmware under MicroPython in {first}, else under CPython"
    yield from report(pairs)
    if any(each.problems() for each in pairs):
        raise SystemExit("faults: a check failed")
