"""The loop. Each turn reads what has arrived, moves the test on, and returns."""

import sys

from puc_core import __version__, events
from puc_core.events import Signal
from puc_firmware import handover
from puc_firmware.drivers.mqw50a import Mqw50a
from puc_firmware.drivers.nht6 import Nht6
from puc_firmware.host_port import HostPort
from puc_firmware.mil_line import MilLine
from puc_firmware.order import Order, text, whole
from puc_firmware.recorder import Recorder
from puc_firmware.running_test import RunningTest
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
        self._ticks_ms = board.ticks_ms()
        self._now_ms = 0
        self._live_ms = 0
        self._save_ms = 0
        self._ref = ""  # the host's name for the latest test, so that a repeated start is harmless
        self._test: RunningTest | None = None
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
            if self._test is None:
                raise
            self._test.feed(Signal(0, events.FIRMWARE_FAULT), self._now_ms)
        if self._test:
            self._report(self._test)
        self._host.flush()

    def _sense(self) -> None:
        now_ms, test = self._now_ms, self._test
        self._mil.feed(self._board.mil_lit(), now_ms)
        pulses_us = self._board.pulses_us()
        if test:
            test.tachometer.feed(pulses_us, now_ms)
        for driver in (self.analyser, self.opacimeter):
            for event in driver.poll(now_ms):
                if test and test.driver is driver:
                    test.feed(event, now_ms, self._mil.lit(now_ms))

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
        test = self._test
        if kind == "hello":
            return self._greet()
        if kind in ("confirm", "abort"):
            if test and message.get("ref") == self._ref:
                test.press(kind, whole(message, "index", 0, 1000), self._now_ms)
            return None
        if kind == "start" and self._ref and message.get("ref") == self._ref:
            return {"type": "started"}
        if kind != "start" and kind not in handover.REQUESTS:
            raise ValueError("unknown message type")
        if test and (kind == "start" or not test.is_over()):
            raise ValueError("a test is running")  # and writing flash would lose its bytes
        if kind == "start":
            return self._start(message)
        return handover.REQUESTS[kind](self._recorder, message)

    def _greet(self) -> "dict[str, Any]":
        if self._result:
            self._host.send(self._result)
        journal = self._recorder.journal
        hello = {
            "type": "hello",
            "key_id": self._recorder.key_id(),
            "released": journal.released,
            "last": journal.last,
            "testing": self._ref if self._test else None,
            "finished": self._ref if self._result else None,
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

    def _start(self, message: "dict[str, Any]") -> "dict[str, Any]":
        order = Order(message)
        driver = self.opacimeter if order.plan.is_smoke else self.analyser
        header = order.header(driver.model)
        if not header["ref"]:
            raise ValueError("a test needs a ref")
        header.update(self._identity())
        self._recorder.recover()
        self._recorder.begin(header)
        self._test = RunningTest(order, header, driver, self._now_ms)
        self._ref, self._result = header["ref"], None
        return {"type": "started"}

    def _report(self, test: RunningTest) -> None:
        if test.is_over():
            if self._now_ms >= self._save_ms:
                self._save(test)
        elif self._now_ms >= self._live_ms and self._host.is_clear():
            self._live_ms = self._now_ms + _LIVE_MS
            live = test.live()
            live["ref"] = self._ref
            self._host.send(live)

    def _save(self, test: RunningTest) -> None:
        """Nobody learns the verdict until its record is on flash."""
        try:
            record_id = self._recorder.finish(test.header, test.trace)
        except OSError as error:
            self._save_ms = self._now_ms + _SAVE_AGAIN_MS
            problem = f"the record could not be written to flash ({error}); the board keeps trying"
            self._host.send({"type": "error", "ref": self._ref, "text": problem})
            return
        self._test = None
        self._result = {"type": "result", "ref": self._ref, "id": record_id}
        self._result["result"] = test.header["result"]
        self._host.send(self._result)
