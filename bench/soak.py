"""1,000 tests in a row on one board under Unix MicroPython: does its heap stay flat?"""

import itertools
import statistics
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from puc_hil.boards.firmware_process import BoardProcess, find_micropython
from puc_hil.boards.wires import OK
from puc_hil.people.inspector import Inspector
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from puc_hil.usb_port import RigPort
from puc_host.board.link import BoardLink
from puc_host.station.folder import Station
from puc_host.station.handover import enrol, sync

TESTS = 1000
# One round. Its last test is started from the keys.
ROUND = (
    "petrol-pass",
    "scooter-pass",
    "mil-on",
    "petrol-fail-co",
    "obd-bulb-removed",
    "diesel-fail",
    "cng-pass",
    "analyser-unplugged",
    "obd-bulb-removed",
    "scooter-pass",
)
_ROUND_S = 500  # about
_MOST_GROWTH_BYTES = 1024  # less than one small object a test would add up to


def free_heap(micropython: str, tests: int) -> tuple[list[int], Counter[str], bool]:
    """The free heap after each round, the outcomes, and whether the board's ticks wrapped."""
    wrap_s = _ROUND_S * tests // len(ROUND) // 2
    free_bytes: list[int] = []
    outcomes: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        station, flash = Station(Path(folder, "station")), Path(folder, "flash")
        flash.mkdir()
        board = BoardProcess(micropython, flash, "soak")
        with closing(Rig(SCENARIOS[ROUND[0]], board, 0, wrap_s)) as rig, station.store() as store:
            link, inspector = BoardLink(RigPort(rig, closes_rig=False), rig.now_s), Inspector(rig)
            enrol(link, station.keys, "soak")
            for number, name in zip(range(1, tests + 1), itertools.cycle(ROUND)):
                rig.load(SCENARIOS[name])
                if number % len(ROUND):
                    outcomes[_ordered(link, rig)] += 1
                    continue
                inspector.wait(1)
                inspector.press(OK)
                outcomes[inspector.test(rig.scenario.order()).lower()] += 1
                inspector.press(OK)
                if alerts := sync(link, store):
                    raise RuntimeError(alerts)
                free_bytes.append(link.ask("status")["heap_free_bytes"])
            return free_bytes, outcomes, rig.now_s() > wrap_s


def _ordered(link: BoardLink, rig: Rig) -> str:
    for message in link.run_test(rig.scenario.order()):
        if message.get("needs_confirm") and rig.driver.ready_to_confirm:
            link.confirm(message)
    return str(message["result"]["outcome"])


def run() -> Iterator[str]:
    if not (micropython := find_micropython()):
        yield "skipped: there is no micropython"
        return
    free_bytes, outcomes, wrapped = free_heap(micropython, TESTS)
    tenth = len(free_bytes) // 10
    early, late = (statistics.median(part) for part in (free_bytes[:tenth], free_bytes[-tenth:]))
    yield f"{outcomes.total()} tests {dict(outcomes)}; tick counter wrapped: {wrapped}"
    yield f"free heap, median of the first tenth {early:.0f} B and of the last {late:.0f} B"
    yield f"free heap over all rounds: {min(free_bytes)} to {max(free_bytes)} B"
    if early - late > _MOST_GROWTH_BYTES or not wrapped:
        raise SystemExit("soak: the heap is not flat across a wrap")
