"""The loop. Each turn reads what has arrived, moves the test on, and returns."""

from puc_core import events
from puc_core.events import Signal
from puc_firmware import host_requests
from puc_firmware.host_port import HostPort
from puc_firmware.jobs import Job
from puc_firmware.roadside.front import Front
from puc_firmware.tester import Tester
from puc_firmware.ticks import elapsed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from puc_firmware.ports import Board

_FULL_TURN_MS = 10
_LIVE_MS = 200
_NEWS_MS = 180  # a new sample does not wait for its turn, unless they come quicker than this
_SAVE_AGAIN_MS = 2000


def run(board: "Board") -> None:
    controller = Controller(board)
    try:
        while board.wait():
            controller.turn()
    finally:  # Ctrl-C on the USB port and any bug end here, and the pump must not run on
        controller.tester.inputs.halt()
        board.close()


class Controller:
    def __init__(self, board: "Board") -> None:
        self.tester = Tester(board)
        self._board = board
        self._host = HostPort(board.host)
        self._front = Front(self.tester)
        self._ticks_ms = board.ticks_ms()
        self._live_ms = self._news_ms = 0
        self._save_ms = 0
        self._put_off = False

    def turn(self) -> None:
        tester, ticks_ms = self.tester, self._board.ticks_ms()
        tester.now_ms += elapsed(ticks_ms, self._ticks_ms)
        self._ticks_ms = ticks_ms
        try:
            tester.poll()
            # In a job, the host and the display wait a turn if the inputs have used this one up.
            # The menus never do, or a short press of a key could be missed.
            used_ms = elapsed(self._board.ticks_ms(), ticks_ms)
            self._put_off = not self._put_off and used_ms >= _FULL_TURN_MS
            if self._put_off and tester.job:
                return
            for message in self._host.receive():
                for reply in host_requests.answer(tester, message):
                    self._host.send(reply)
            self._front.turn()
        except Exception:
            if tester.job is None:
                raise
            tester.job.feed(Signal(0, events.FIRMWARE_FAULT), tester.now_ms)
        if tester.job:
            self._report(tester.job, tester.now_ms)
        self._host.flush()

    def _report(self, job: Job, now_ms: int) -> None:
        tester = self.tester
        if not job.is_over():
            if job.has_news and now_ms < self._news_ms:  # the next one goes instead, while fresh
                job.has_news, self._live_ms = False, now_ms + _LIVE_MS
            if (job.has_news or now_ms >= self._live_ms) and self._host.is_clear():
                self._live_ms = now_ms + _LIVE_MS
                self._news_ms = now_ms + _NEWS_MS * job.has_news
                live = job.live()
                live["ref"] = tester.ref
                self._host.send(live)
        elif now_ms >= self._save_ms:
            tester.save(job)
            if tester.result:
                self._host.send(tester.result)
            else:
                self._save_ms = now_ms + _SAVE_AGAIN_MS
                self._host.send({"type": "error", "ref": tester.ref, "text": tester.flash_fault})
