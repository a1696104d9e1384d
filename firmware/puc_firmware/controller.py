"""The loop. Each turn reads what has arrived, moves the test on, and returns."""

import sys

from puc_core import __version__, events
from puc_core.events import Signal
from puc_firmware.drivers.mqw50a import Mqw50a
from puc_firmware.drivers.nht6 import Nht6
from puc_firmware.host_port import HostPort
from puc_firmware.mil_line import MilLine
from puc_firmware.order import Order
from puc_firmware.running_test import RunningTest
from puc_firmware.ticks import elapsed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.ports import Board

_LIVE_MS = 200
_LONGEST_REF = 40
_LONGEST_TEXT = 200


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
        self._ticks_ms = board.ticks_ms()
        self._now_ms = 0
        self._live_ms = 0
        self._ref = ""  # the host's name for the latest test, so that a repeated start is harmless
        self._test: RunningTest | None = None
        self._result: dict[str, Any] | None = None

    def turn(self) -> None:
        ticks_ms = self._board.ticks_ms()
        self._now_ms += elapsed(ticks_ms, self._ticks_ms)
        self._ticks_ms = ticks_ms
        try:
            self._sense()
            for message in self._host.receive():
                self._obey(message)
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

    def _obey(self, message: "dict[str, Any]") -> None:
        kind, test = message.get("type"), self._test
        if kind == "hello":
            self._greet()
        elif kind == "start":
            self._start(message)
        elif kind not in ("confirm", "abort"):
            self._refuse(message, "unknown message type")
        elif test and message.get("ref") == self._ref:
            if kind == "abort":
                test.feed(Signal(0, events.ABORT), self._now_ms)
            elif test.procedure.step.needs_confirm and message.get("index") == test.procedure.index:
                test.feed(Signal(0, events.CONFIRM), self._now_ms)

    def _greet(self) -> None:
        self._host.send(
            {
                "type": "hello",
                "firmware": __version__,
                "runtime": sys.implementation.name,
                "testing": self._ref if self._test else None,
                "finished": self._ref if self._result else None,
            }
        )
        if self._result:
            self._host.send(self._result)

    def _start(self, message: "dict[str, Any]") -> None:
        ref = message.get("ref")
        if not isinstance(ref, str) or not 0 < len(ref) <= _LONGEST_REF:
            self._refuse(message, f"ref must be text of 1 to {_LONGEST_REF} characters")
        elif ref == self._ref:
            self._greet()
        elif self._test:
            self._refuse(message, "a test is already running")
        else:
            try:
                order = Order(message)
            except ValueError as error:
                self._refuse(message, str(error))
                return
            driver = self.opacimeter if order.plan.is_smoke else self.analyser
            self._test = RunningTest(order, driver, self._now_ms)
            self._ref, self._result = ref, None

    def _refuse(self, message: "dict[str, Any]", text: str) -> None:
        ref = str(message.get("ref"))[:_LONGEST_REF]
        self._host.send({"type": "error", "ref": ref, "text": text[:_LONGEST_TEXT]})

    def _report(self, test: RunningTest) -> None:
        result = test.procedure.result
        if result is not None:
            test.driver.end()
            self._test = None
            result["runtime"] = sys.implementation.name
            self._result = {"type": "result", "ref": self._ref, "result": result}
            self._host.send(self._result)
        elif self._now_ms >= self._live_ms and self._host.is_clear():
            self._live_ms = self._now_ms + _LIVE_MS
            live = test.live()
            live["ref"] = self._ref
            self._host.send(live)
