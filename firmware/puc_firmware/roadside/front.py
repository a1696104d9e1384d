"""The menu, and the panel during any job, whether it came from the keys or from a host."""

from puc_core import codes
from puc_firmware.roadside import views
from puc_firmware.roadside.dialogs import pick, read, spell
from puc_firmware.roadside.intake import Intake
from puc_firmware.roadside.keys import BACK, OK, UP, Keys
from puc_firmware.roadside.screen import (
    BIG_BOTTOM,
    BIG_TOP,
    BLANK,
    INVERSE,
    PLAIN,
    Screen,
    legible,
    wrap,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.jobs import Job
    from puc_firmware.roadside.dialogs import Dialog
    from puc_firmware.roadside.screen import Rows
    from puc_firmware.tester import Tester

_REFRESH_MS = 200
_READ_MS = 500  # a key pressed sooner than this after a prompt was meant for the one before
_BEEP_SLOT_MS = 100
_IDLE = (0, 0, 40)
_BUSY = (60, 60, 60)
_ASKING = (0, 120, 120)
# The light, and the beeps as bits, one to a slot.
_ENDINGS = {codes.PASS: ((0, 160, 0), 0b101), codes.FAIL: ((200, 0, 0), 0b11111111)}
_NO_VERDICT = ((160, 90, 0), 0b11011011)


class Front:
    def __init__(self, tester: "Tester") -> None:
        self._tester = tester
        self._panel = tester.board.panel
        self._keys = Keys()
        self._screen = Screen(self._panel)
        self._intake = Intake(tester.profile)
        self._inspector = ""
        self._light = _IDLE
        self._beeps, self._beeps_ms = 0, 0
        self._refresh_ms = 0
        self._ref = ""  # of the job that is being shown
        self._open(self._menu())

    def turn(self) -> None:
        tester = self._tester
        now_ms = tester.now_ms
        key = self._keys.feed(self._panel.keys(), now_ms)
        if tester.ref != self._ref:
            self._ref = tester.ref
            self._open(self._follow())
        elif key or now_ms >= self._refresh_ms:
            self._refresh_ms = now_ms + _REFRESH_MS
            self._screen.set(self._dialog.send(key))
        else:
            self._screen.paint()
        slot = (now_ms - self._beeps_ms) // _BEEP_SLOT_MS
        self._panel.signal(self._light, slot < 8 and bool(self._beeps >> slot & 1))

    def _open(self, dialog: "Dialog[None]") -> None:
        self._dialog = dialog
        self._screen.set(next(dialog))

    def _announce(self, light: tuple[int, int, int], beeps: int) -> None:
        self._light, self._beeps, self._beeps_ms = light, beeps, self._tester.now_ms

    def _menu(self) -> "Dialog[None]":
        tester = self._tester
        self._light = _IDLE
        while True:
            labels = ["Test a vehicle", "Leak test", "By " + (self._inspector or "..."), "Status"]
            choice = yield from pick(lambda: views.home_title(tester), labels)
            if choice == 3:
                yield from read([(INVERSE, "Status")], lambda: views.status_lines(tester))
                continue
            if choice == 2 or (choice is not None and not self._inspector):
                self._inspector = (yield from self._ask_who()) or self._inspector
            if choice in (0, 1) and self._inspector:
                order = self._leak_test() if choice else (yield from self._intake.ask())
                if order:
                    yield from self._start(order)

    def _ask_who(self) -> "Dialog[str | None]":
        names = self._tester.profile.operators()
        labels = [f"{number + 1} {name}" for number, name in enumerate(names)] + ["Someone else"]
        index = (yield from pick("Inspector", labels)) if names else 0
        if index is None or index < len(names):
            return None if index is None else names[index]
        return (yield from spell("Name or badge", "", lambda text: text[-1:] or "A"))

    def _leak_test(self) -> "dict[str, Any]":
        order = self._tester.profile.order(False)
        order.update({"type": "check", "kind": "leak_test", "time_s": self._tester.board.time_s()})
        return order

    def _start(self, order: "dict[str, Any]") -> "Dialog[None]":
        tester, board = self._tester, self._tester.board
        order.setdefault("type", "start")
        order["operator"] = self._inspector
        order["ref"] = f"{board.id}-{board.time_s() or 0}-{tester.now_ms}"
        try:
            if order["type"] == "check" and order["time_s"] is None:
                raise ValueError("the clock is unset: dock the box to set it")
            tester.start(order, True)
        except (ValueError, OSError) as error:
            self._announce(_IDLE, _NO_VERDICT[1])
            yield from read([(INVERSE, "Not started")], wrap(str(error)))

    def _follow(self) -> "Dialog[None]":
        tester = self._tester
        title = legible(tester.about.get("mark") or tester.about.get("check", "").replace("_", " "))
        if tester.job:
            yield from self._attend(
                tester.job, title.replace(" ", "") if len(title) > 11 else title
            )
        while tester.result is None:
            yield wrap(tester.flash_fault or "Saving")
        yield from self._conclude(tester.result, title)
        yield from self._menu()

    def _attend(self, job: "Job", title: str) -> "Dialog[None]":
        tester, procedure = self._tester, job.procedure
        told, told_ms, stopping = (-1, ""), 0, False
        worded: tuple[str, str] | None = None
        prompt: Rows = []
        while not job.is_over():
            step = procedure.step
            if (procedure.index, step.instruction) != told:
                self._announce(
                    _ASKING if step.needs_confirm else _BUSY, int(step.instruction != told[1])
                )
                told, told_ms = (procedure.index, step.instruction), tester.now_ms
            if (step.instruction, step.waiting) != worded:
                worded = (step.instruction, step.waiting)
                prompt = views.prompt(*worded)
            key = yield _STOP if stopping else views.job_rows(job, title, prompt)
            if stopping and key == OK:
                job.press("abort", None, tester.now_ms)
            elif not stopping and key in (OK, UP) and tester.now_ms - told_ms >= _READ_MS:
                job.press("confirm" if key == OK else "deny", told[0], tester.now_ms)
            stopping = (key == BACK and not stopping) or (stopping and not key)

    def _conclude(self, ending: "dict[str, Any]", title: str) -> "Dialog[None]":
        result = ending.get("result") or ending["check"]
        self._announce(*_ENDINGS.get(result["outcome"], _NO_VERDICT))
        word = result["outcome"].upper()
        lines = [(PLAIN, title)] + views.result_lines(result)
        if "id" in ending:
            lines.append((PLAIN, "Record " + ending["id"].split("-")[-2]))
        yield from read([(BIG_TOP, word), (BIG_BOTTOM, word)], lines)


_STOP = [(INVERSE, "Stop the test?"), BLANK, (PLAIN, "OK: stop it"), (PLAIN, "Back: go on")]
