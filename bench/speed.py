"""Replay against real time, start-up against bare Python, and instrument to screen."""

import io
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial

from bench import speed_screen
from puc_core.trace import read_trace
from puc_hil.scenarios import SCENARIOS
from puc_host import cli
from puc_host.records.record import SealedRecord
from puc_host.records.search import Search
from puc_host.records.verify import replay_problem
from puc_host.station.folder import Station

_REPLAYS = 15
_STARTS = 30
_COMMANDS = ("--help", "limits --wheels 4 --fuel petrol --stage BS4")


def run() -> Iterator[str]:
    yield from replay()
    yield from start_up()
    yield from speed_screen.run()


def replay() -> Iterator[str]:
    records = dict(_records())
    best_s = _best_s({name: partial(_replay, each) for name, each in records.items()}, _REPLAYS)
    for kind in ("gas", "smoke"):
        ratios = sorted(
            (max(event.t_ms for event in read_trace(record.trace)) / 1000 / best_s[name], name)
            for name, record in records.items()
            if (record.header["vehicle"]["fuel"] == "diesel") == (kind == "smoke")
        )
        median = statistics.median(ratio for ratio, _ in ratios)
        yield (
            f"replay, {len(ratios)} {kind} scenarios: median {median:,.0f}× real time, "
            f"worst {ratios[0][0]:,.0f}× ({ratios[0][1]})"
        )


def start_up() -> Iterator[str]:
    puc = shutil.which("puc", path=sysconfig.get_path("scripts")) or "puc"
    commands = {words: [puc, *words.split()] for words in _COMMANDS}
    commands["bare"] = [sys.executable, "-c", "pass"]
    # With its output read, the wait ends with the process; a bare time-out would poll for that.
    start = partial(subprocess.run, check=True, capture_output=True, timeout=60)
    best_s = _best_s({name: partial(start, words) for name, words in commands.items()}, _STARTS)
    for words in _COMMANDS:
        yield (
            f"puc {words.split()[0]}: {best_s[words] / best_s['bare']:.1f}× a bare Python start "
            f"({1000 * best_s[words]:.0f} ms against {1000 * best_s['bare']:.0f})"
        )


def _best_s(jobs: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """In turns, so that a busy moment of the machine falls on all of them alike."""
    best_s = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            start_s = time.perf_counter()
            job()
            best_s[name] = min(best_s[name], time.perf_counter() - start_s)
    return best_s


def _records() -> Iterator[tuple[str, SealedRecord]]:
    """Each scenario's, as the firmware seals it."""
    for name in SCENARIOS:
        with tempfile.TemporaryDirectory() as folder:
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                cli.main(["demo", "--headless", "--scenario", name, "--data", folder])
            with Station(folder).existing_store() as store:
                (entry,) = store.entries(Search())
        yield name, entry.record


def _replay(record: SealedRecord) -> None:
    if problem := replay_problem(record):
        raise RuntimeError(f"record {record.id}: {problem[1]}")
