"""The loop. Each turn reads what has arrived, moves the test on, and returns."""

import sys

from puc_core import __version__, events
from puc_core.events import Signal
from puc_firmware import handover
from puc_firmware.check_log import CheckLog
from puc_firmware.drivers.base import Driver
from puc_firmware.drivers.mqw50a import Mqw50a
from puc_firmware.drivers.nht6 import Nht6
from puc_firmware.host_port import HostPort
from puc_firmware.jobs import InstrumentCheck, Job, VehicleTest
from puc_firmware.mil_line import MilLine
from puc_firmware.order import Order, check_order, text, whole
from puc_firmware.recorder import Recorder
from puc_firmware.ticks import elapsed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.ports import Board

_LIVE_MS = 200
_SAVE_AGAIN_MS = 2000
_LONGEST_REF = 64
_LONGEST_ERROR = 200


def run(board: "Board") -> None:
    controller = Controller(board)
    try:
        while board.wait():
            controller.turn()
    finally:  # Ctrl-C on the USB port and any bug end here, and the pump must not run on
        controller.analyser.halt()
        board.close()


class Controller:
    def __init__(self, board: "Board") -> None:
        self.analyser = Mqw50a(board.analyser)
        self.opacimeter = Nht6(board.opacimeter)
        self._board = board
        self._host = HostPort(board.host)
        self._mil = MilLine()
        self._recorder = Recorder(board.storage)
        self._checks = CheckLog(board.storage.folder)
        self._ticks_ms = board.ticks_ms()
        self._now_ms = 0
        self._live_ms = 0
        self._save_ms = 0
        self._ref = ""  # the host's name for the latest job, so that a repeated start is harmless
        self._job: Job | None = None
        self._about: dict[str, Any] = {}
        self._result: dict[str, Any] | None = None
        try:
            self._recorder.recover()
        except OSError:
            pass  # records can still be handed over; the next start tries again and says why not

    def turn(self) -> None:
        ticks_ms = self._board.ticks_ms()
        self._now_ms += elapsed(ticks_ms, self._ticks_ms)
        self._ticks_ms = ticks_ms
        try:
            self._sense()
            for message in self._host.receive():
                self._answer(message)
        except Exception:
            if self._job is None:
                raise
            self._job.feed(Signal(0, events.FIRMWARE_FAULT), self._now_ms)
        if self._job:
            self._report(self._job)
        self._host.flush()

    def _sense(self) -> None:
        now_ms, job = self._now_ms, self._job
        self._mil.feed(self._board.mil_lit(), now_ms)
        pulses_us = self._board.pulses_us()
        if job:
            job.tachometer.feed(pulses_us, now_ms)
        for driver in (self.analyser, self.opacimeter):
            for event in driver.poll(now_ms):
                if job and job.driver is driver:
                    job.feed(event, now_ms, self._mil.lit(now_ms))

    def _answer(self, message: "dict[str, Any]") -> None:
        try:
            reply = self._obey(text(message, "type"), message)
        except ValueError as error:
            reply = {"type": "error", "text": str(error)[:_LONGEST_ERROR]}
        except OSError as error:
            reply = {"type": "error", "text": f"the board's flash failed: {error}"[:_LONGEST_ERROR]}
        if reply:
            reply["ref"] = str(message.get("ref", ""))[:_LONGEST_REF]
            self._host.send(reply)

    def _obey(self, kind: str, message: "dict[str, Any]") -> "dict[str, Any] | None":
        job, ref = self._job, text(message, "ref")
        if kind == "hello":
            return self._greet(ref)
        if kind in ("confirm", "abort"):
            if job and ref == self._ref:
                job.press(kind, whole(message, "index", 0, 1000), self._now_ms)
            return None
        if kind in handover.REQUESTS and (job is None or job.is_over()):
            return handover.REQUESTS[kind](self._recorder, message)
        if kind not in ("start", "check") and kind not in handover.REQUESTS:
            raise ValueError("unknown message type")
        if not ref:
            raise ValueError("the request needs a ref")
        if ref != self._ref:
            if job:
                raise ValueError("a test is running")  # and writing flash would lose its bytes
            self._job = job = self._start(message) if kind == "start" else self._check(message)
            self._ref, self._about, self._result = ref, job.about(), None
        return {"type": "started", "about": self._about}

    def _greet(self, ref: str) -> "dict[str, Any]":
        if self._result and ref == self._ref:
            self._host.send(self._result)
        journal = self._recorder.journal
        hello = {
            "type": "hello",
            "key_id": self._recorder.key_id(),
            "released": journal.released,
            "last": journal.last,
            "testing": self._ref if self._job else None,
            "finished": self._ref if self._result else None,
            "about": self._about if self._job else None,
            "analyser": self.analyser.state(),
            "opacimeter": self.opacimeter.state(),
            "checks": self._checks.latest,
        }
        hello.update(self._identity())
        return hello

    def _identity(self) -> "dict[str, Any]":
        return {
            "board": self._board.id,
            "simulated": self._board.simulated,
            "firmware": __version__,
            "runtime": sys.implementation.name,
        }

    def _driver(self, order: Order) -> Driver:
        return self.opacimeter if order.plan.is_smoke else self.analyser

    def _start(self, message: "dict[str, Any]") -> Job:
        order = Order(message)
        header = order.header(self._driver(order).model)
        header.update(self._identity())
        header["instrument"].update(self._checks.state(order.plan.is_smoke))
        return VehicleTest(order, header, self._recorder, self._driver(order), self._now_ms)

    def _check(self, message: "dict[str, Any]") -> Job:
        order, check = check_order(message)
        return InstrumentCheck(order, check, self._checks, self._driver(order), self._now_ms)

    def _report(self, job: Job) -> None:
        if job.is_over():
            if self._now_ms >= self._save_ms:
                self._save(job)
        elif self._now_ms >= self._live_ms and self._host.is_clear():
            self._live_ms = self._now_ms + _LIVE_MS
            live = job.live()
            live["ref"] = self._ref
            self._host.send(live)

    def _save(self, job: Job) -> None:
        """Nobody learns the verdict until it is on flash."""
        try:
            result = job.save()
        except OSError as error:
            self._save_ms = self._now_ms + _SAVE_AGAIN_MS
            problem = f"the result could not be written to flash ({error}); the board keeps trying"
            self._host.send({"type": "error", "ref": self._ref, "text": problem})
            return
        result.update({"type": "result", "ref": self._ref})
        self._job, self._result = None, result
        self._host.send(result)
