"""Starts jobs, whoever asks for them, and sees that each one reaches flash."""

import sys

from puc_core import __version__, abilities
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


class Tester:
    """`ref`, `about` and `result` are those of the latest job, and outlast it."""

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

    def start(self, message: "dict[str, Any]", roadside: bool = False) -> None:
        """`message` is a `start` or a `check`. Raises ValueError or OSError if it cannot begin."""
        if self.job:
            raise ValueError("a test is running")
        self.job = (
            self._check(message) if message["type"] == "check" else self._test(message, roadside)
        )
        self.ref, self.about, self.result = message["ref"], self.job.about(), None
        self.board.set_testing(True)

    def save(self, job: Job) -> None:
        """Nobody learns the verdict until it is on flash. Call it again while `job` stands."""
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
        self.on_start()
        overlays.drop(overlays.JOBS + overlays.PANEL)

    def _test(self, message: "dict[str, Any]", roadside: bool) -> Job:
        self.recorder.recover()
        order = Order(message)
        self._make_room()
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
        job = VehicleTest(order, header, self.recorder, self.inputs, self.now_ms)
        self.clock.remember(header["time_s"])
        return job

    def _check(self, message: "dict[str, Any]") -> Job:
        self._make_room()
        from puc_firmware.instrument_check import InstrumentCheck

        return InstrumentCheck(message, self.checks, self.inputs, self.now_ms)
