"""A Pico on the rig, with a station beside it, for the board tests and benchmarks."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from puc_hil.boards.wires import STEP_S, Board, Wires
from puc_hil.pico.relay import Relay, run_beside
from puc_hil.pico.serial_board import SerialBoard
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS, Scenario
from puc_hil.usb_port import RigPort
from puc_host.board.link import BoardLink, Message, new_ref
from puc_host.common import india_time
from puc_host.common.errors import LinkError
from puc_host.records.record import Record
from puc_host.records.search import Search
from puc_host.station.folder import Station
from puc_host.station.handover import sync

Done = subprocess.CompletedProcess[str]

NO_INDEX = "http://127.0.0.1:0"  # nothing can listen on port 0
_COMMAND_S = 300.0
_LONGEST_JOB_S = 1800.0
_MOST_BUSY_STEPS = 100


class _Tap:
    """Counts the steps for which the instruments' lines have been quiet."""

    def __init__(self, board: Board) -> None:
        self.face, self.close = board.face, board.close
        self.quiet_steps = 0
        self._board = board

    def turn(
        self, ticks_ms: int, mil: bool, wires: Wires, pulses_us: list[int], keys: int
    ) -> Wires:
        written = self._board.turn(ticks_ms, mil, wires, pulses_us, keys)
        busy = any(way.analyser or way.opacimeter or way.obd for way in (wires, written))
        self.quiet_steps = 0 if busy else self.quiet_steps + 1
        return written


class Bay:
    def __init__(self, board: Board, folder: Path, index: str | None = None) -> None:
        self.station = Station(folder)
        self.index = index
        self._tap = _Tap(board)
        self.rig = Rig(SCENARIOS["petrol-pass"], self._tap)
        self.link = BoardLink(RigPort(self.rig, closes_rig=False), self.rig.now_s)
        self.began_s = india_time.now_s()
        self._board = board

    def now_s(self) -> int:
        """The station's clock, which runs with the rig's."""
        return self.began_s + int(self.rig.now_s())

    def wait(self, seconds: float) -> None:
        for _ in range(round(seconds / STEP_S)):
            self.rig.step()

    def wait_ready(self) -> Message:
        """Twice the link's patience, for a board that is starting."""
        try:
            return self.link.ask("hello")
        except LinkError:
            return self.link.ask("hello")

    def device(self, *words: str, until: Callable[[], bool] = lambda: False) -> Done:
        """The real `puc device` command, in a process of its own."""
        if isinstance(self._board, SerialBoard):
            with self._board.lend_usb() as port:
                return run_beside(self.rig.step, self._command(words, port), _COMMAND_S, until)
        with closing(Relay(self.rig)) as relay:
            return run_beside(relay.step, self._command(words, relay.url), _COMMAND_S, until)

    def install(self, until: Callable[[], bool] = lambda: False) -> Done:
        return self.device("install", "--index", self.index or NO_INDEX, until=until)

    def commission(self) -> Done:
        """Firmware, key, clock and today's leak test. Returns what the install said."""
        installed = _succeeded(self.install())
        _succeeded(self.device("enrol"))
        self.link.ask("setup", {"time_s": self.now_s()})
        leak_test = {"kind": "leak_test", "time_s": self.now_s()}
        *_, last = self.attend(self.link.ask("check", leak_test)["ref"])
        with self.station.store() as store:
            store.add_check(self.link.ask("hello")["board"], last["check"])
        return installed

    def load(self, scenario: Scenario) -> None:
        """The rig changes instruments with the vehicle, which must not cut a reply in two."""
        for _ in range(_MOST_BUSY_STEPS):
            if self._tap.quiet_steps:
                break
            self.rig.step()
        self.rig.load(scenario)

    def start(self, scenario: Scenario, typing_s: float = 0, **changes: object) -> str:
        """A vehicle drives up, and its test is ordered. Returns the test's ref.

        For `typing_s` before that, the board makes its checks between vehicles.
        """
        self.load(scenario)
        if typing_s:
            self.link.prepare()
            self.wait(typing_s)
        order = scenario.order() | {"ref": new_ref(), "time_s": self.now_s()} | changes
        return str(self.link.ask("start", order)["ref"])

    def attend(self, ref: str) -> Iterator[Message]:
        """Follows a job to its result, answering its prompts as the simulated driver would."""
        deadline_s = self.rig.now_s() + _LONGEST_JOB_S
        for message in self.link.follow(ref):
            if self.rig.now_s() > deadline_s:
                raise TimeoutError(f"the job does not end: {message}")
            if message.get("needs_confirm") and self.rig.driver.ready_to_confirm:
                self.link.confirm(message)
            yield message

    def collect(self) -> list[Record]:
        """Hands the board's records over, and returns them."""
        hello = self.link.ask("hello")
        with self.station.store() as store:
            if alerts := sync(self.link, store):
                raise RuntimeError(" ".join(alerts))
            held = store.entries(Search(), latest=hello["last"] - hello["released"])
            return sorted((entry.record for entry in held), key=lambda record: record.number)

    def _command(self, words: tuple[str, ...], port: str) -> list[str]:
        where = ["--port", port, "--data", str(self.station.folder), "--json"]
        return [sys.executable, "-m", "puc_host", "device", *words, *where]


def _succeeded(done: Done) -> Done:
    if done.returncode:
        raise RuntimeError(done.stderr)
    return done
