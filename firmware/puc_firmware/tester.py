"""Starts jobs, whoever asks for them, and sees that each one reaches flash."""

import sys

from puc_core import __version__, abilities
from puc_core.trace import read_ahead
from puc_firmware import overlays
from puc_firmware.check_log import CheckLog
from puc_firmware.clock import Clock
from puc_firmware.inputs import Inputs
from puc_firmware.jobs import Job, VehicleTest
from puc_firmware.order import Order
from puc_firmware.profile import Profile
from puc_firmware.recorder import Recorder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from puc_firmware.ports import Board
    from puc_firmware.preparer import Preparer


class Tester:
    """Owns the job under way. `ref`, `about` and `result` are the latest job's, and outlast it."""

    def __init__(self, board: "Board") -> None:
        folder = board.storage.folder
        self.board = board
        self.inputs = Inputs(board)
        self.recorder = Recorder(board.storage, board.reset_cause)
        self.checks = CheckLog(folder)
        self.clock = Clock(board)
        self.profile = Profile(folder)
        self.now_ms = 0
        self.job: Job | None = None
        self.preparer: Preparer | None = None
        self.ref = ""
        self.about: dict[str, Any] = {}
        self.result: dict[str, Any] | None = None
        self.flash_fault = ""
        self.on_start: Callable[[], None] = lambda: None
        try:
            self.recorder.recover()
        except OSError:
            pass  # records can still be handed over; the next start tries again and says why not
        overlays.drop(overlays.RULES + overlays.JOBS)

    def identity(self) -> "dict[str, Any]":
        return {
            "board": self.board.id,
            "simulated": self.board.simulated,
            "firmware": __version__,
            "runtime": sys.implementation.name,
        }

    def prepare(self) -> None:
        """Zeroes the analyser and checks its hose ahead of a test, if the board can do both."""
        analyser = self.inputs.analyser
        able = abilities.ZERO in analyser.abilities and abilities.RESIDUE in analyser.abilities
        if able and analyser.state() == "ready" and not (self.job or self.preparer):
            from puc_firmware.preparer import Preparer

            self.preparer = Preparer(self.inputs, self.now_ms)

    def prepared(self) -> str:
        """How far the checks ahead of a test have come. Empty if none are being made."""
        return self.preparer.preparation.state() if self.preparer else ""

    def poll(self) -> None:
        self.inputs.poll(self.now_ms, self.job or self.preparer)
        if self.preparer and self.preparer.preparation.is_over:
            self.stop_preparing()
            overlays.drop(overlays.JOBS)

    def stop_preparing(self) -> None:
        if self.preparer:
            self.preparer = None
            self.inputs.end()

    def start(self, message: "dict[str, Any]", roadside: bool = False) -> None:
        """Begins the job that a `start` or `check` asks for, or raises ValueError or OSError."""
        if self.job:
            raise ValueError("a test is running")
        self.job = (
            self._check(message) if message["type"] == "check" else self._test(message, roadside)
        )
        self.ref, self.about, self.result = message["ref"], self.job.about(), None
        self.board.set_testing(True)

    def save(self, job: Job) -> None:
        """Writes a finished job to flash, and only then makes its result known.

        If the write fails, `self.job` stays set, and this has to be called again.
        """
        try:
            result = job.save()
        except (OSError, MemoryError) as error:
            self.flash_fault = (
                f"the result could not be written to flash ({error}); the board keeps trying"
            )
            return
        result.update({"type": "result", "ref": self.ref})
        self.job, self.result, self.flash_fault = None, result, ""
        self.board.set_testing(False)
        overlays.drop(overlays.JOBS)

    def _make_room(self) -> None:
        self.stop_preparing()
        self.on_start()
        overlays.drop(overlays.JOBS + overlays.PANEL)

    def _test(self, message: "dict[str, Any]", roadside: bool) -> Job:
        self.recorder.recover()
        order = Order(message)
        smoke = order.plan.is_smoke
        driver = self.inputs.driver(smoke)
        header = order.header()
        header.update(self.identity())
        header["instrument"].update({"model": driver.model, "abilities": driver.abilities})
        header["instrument"].update(
            self.checks.state(smoke, abilities.LEAK_TEST in driver.abilities)
        )
        if roadside:
            header["roadside"] = True
        self.clock.stamp(header)
        job = self._begin(order, header)
        self.clock.remember(header["time_s"])
        return job

    def _begin(self, order: Order, header: "dict[str, Any]") -> Job:
        """Starts a vehicle's test. A gas test takes over the checks made between vehicles."""
        trace, start_ms = b"", 0
        if self.preparer and order.plan.takes_checks_over:
            trace = self.preparer.preparation.trace()
            start_ms, self.preparer = self.now_ms - self.preparer.start_ms, None
        self._make_room()
        try:
            ahead = read_ahead(trace, start_ms)
            return VehicleTest(order, header, self.recorder, self.inputs, self.now_ms, ahead)
        except Exception:
            self.inputs.end()  # or the pump would run on
            raise

    def _check(self, message: "dict[str, Any]") -> Job:
        self._make_room()
        from puc_firmware.instrument_check import InstrumentCheck

        return InstrumentCheck(message, self.checks, self.inputs, self.now_ms)
