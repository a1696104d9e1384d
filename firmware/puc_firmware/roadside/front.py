"""The panel's round: menu, job, verdict. A job from a host is shown like one from the keys."""

from puc_core import outcomes, prompts
from puc_firmware import overlays
from puc_firmware.roadside.keys import BACK, DOWN, OK, UP, Keys
from puc_firmware.roadside.screen import BAR, BLANK, INVERSE, PLAIN, Screen, legible, spread, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.jobs import Job
    from puc_firmware.roadside.dialogs import Dialog
    from puc_firmware.roadside.screen import Rows
    from puc_firmware.tester import Tester

_REFRESH_MS = 200
_READ_MS = 500  # a key pressed sooner than this after a prompt was meant for the one before
_STOP_MS = 4000  # after this, a stray Back no longer hides the prompts
_PROMPT_ROWS = 5
_BEEP_SLOT_MS = 100
_IDLE = (0, 0, 40)
_BUSY = (60, 60, 60)
_ASKING = (0, 120, 120)
# The light, and the beeps as bits, one to a slot.
_ENDINGS = {outcomes.PASS: ((0, 160, 0), 0b101), outcomes.FAIL: ((200, 0, 0), 0b11111111)}
_NO_VERDICT = ((160, 90, 0), 0b11011011)
_STOP = [(INVERSE, "Stop the test?"), BLANK, (PLAIN, "OK: stop it"), (PLAIN, "Back: go on")]


class Front:
    def __init__(self, tester: "Tester") -> None:
        self._tester = tester
        self._panel = tester.board.panel
        self._keys = Keys()
        self._screen = Screen(self._panel)
        self._memory: dict[str, Any] = {}
        self._light = _IDLE
        self._beeps, self._beeps_ms = 0, 0
        self._refresh_ms = 0
        self._ref = ""  # of the job that is being shown
        self._job: Job | None = None  # while its prompts are shown
        self._dialog: Dialog[None] | None = None
        tester.on_start = self._close

    def turn(self) -> None:
        tester = self._tester
        now_ms = tester.now_ms
        key = self._keys.feed(self._panel.keys(), now_ms)
        if self._dialog is None:
            self._dialog = self._follow() if tester.ref != self._ref else self._offer()
            self._screen.set(next(self._dialog))
        elif key or now_ms >= self._refresh_ms or (self._job and self._job.is_over()):
            self._refresh_ms = now_ms + _REFRESH_MS
            try:
                self._screen.set(self._dialog.send(key))
            except StopIteration:
                self._dialog = None
        else:
            self._screen.paint()
        slot = (now_ms - self._beeps_ms) // _BEEP_SLOT_MS
        self._panel.signal(self._light, slot < 8 and bool(self._beeps >> slot & 1))

    def _close(self) -> None:
        """Drops the open dialog as a job starts, so that its code can make room for the job's."""
        self._dialog = None

    def _announce(self, light: tuple[int, int, int], beeps: int) -> None:
        self._light, self._beeps, self._beeps_ms = light, beeps, self._tester.now_ms

    def _offer(self) -> "Dialog[None]":
        tester, board = self._tester, self._tester.board
        self._light, self._job = _IDLE, None
        overlays.drop(overlays.PANEL + overlays.RULES)
        problem = self._memory.pop("problem", "")
        if problem:
            self._announce(*_NO_VERDICT)
            yield from _tell("Not started", problem)
            return
        order = yield from _ask(tester, self._memory)
        if order is None:
            self._ref = ""  # so that the last job is shown again
            return
        yield [(PLAIN, "Starting")]
        order["ref"] = f"{board.id}-{board.time_s() or 0}-{tester.now_ms}"
        try:
            if order["type"] == "check" and order["time_s"] is None:
                raise ValueError("the clock is unset: dock the box to set it")
            tester.start(order, True)
        except (ValueError, OSError) as error:
            self._memory["problem"] = str(error)

    def _follow(self) -> "Dialog[None]":
        tester = self._tester
        self._ref = tester.ref
        title = legible(tester.about.get("mark") or tester.about.get("check", "").replace("_", " "))
        self._job = tester.job
        if self._job:
            yield from self._attend(self._job, title.replace(" ", "") if len(title) > 11 else title)
            self._job = None
        while tester.result is None:
            yield wrap(tester.flash_fault or "Saving")
        from puc_firmware.roadside import verdict

        result = tester.result.get("result") or tester.result["check"]
        self._announce(*_ENDINGS.get(result["outcome"], _NO_VERDICT))
        yield from verdict.show(title, result, tester.result.get("id", ""))

    def _attend(self, job: "Job", title: str) -> "Dialog[None]":
        """Shows a job's prompts and passes on the keys, until the job is over.

        No gas or smoke readings are shown: they would only help someone to steer the test.
        """
        tester, procedure = self._tester, job.procedure
        told, told_ms, stop_ms = (-1, ""), 0, 0
        waiting = ""
        top: Rows = []
        while not job.is_over():
            step = procedure.step
            fresh = (procedure.index, step.instruction) != told
            if fresh:
                light = _ASKING if step.needs_confirm else _BUSY
                self._announce(light, int(step.instruction != told[1]))
                told, told_ms = (procedure.index, step.instruction), tester.now_ms
            if fresh or step.waiting != waiting:
                waiting = step.waiting
                heading = spread(title, f"{procedure.index + 1}/{len(procedure.names)}")
                top = [(INVERSE, heading)] + _prompt(step.instruction, waiting)
            stopping = tester.now_ms < stop_ms
            key = yield _STOP if stopping else top + _footing(job)
            if stopping and key == OK:
                job.press("abort", None, tester.now_ms)
            elif not stopping and tester.now_ms - told_ms >= _READ_MS:
                # OK, pressed out of habit, must not answer for the lamp.
                answers = {UP: "confirm", DOWN: "deny"} if step.is_question else {OK: "confirm"}
                if key in answers:
                    job.press(answers[key], told[0], tester.now_ms)
            if key:
                stop_ms = tester.now_ms + _STOP_MS if key == BACK and not stopping else 0


def _ask(tester: "Tester", memory: "dict[str, Any]") -> "Dialog[dict[str, Any] | None]":
    from puc_firmware.roadside import menu

    return menu.ask(tester, memory)


def _tell(title: str, text: str) -> "Dialog[None]":
    from puc_firmware.roadside import dialogs

    return dialogs.read([(INVERSE, title)], wrap(text))


def _prompt(instruction: str, waiting: str) -> "Rows":
    rows = wrap(prompts.INSTRUCTIONS[instruction].replace(", then confirm", ""))
    why = wrap("(" + prompts.WAITING[waiting] + ")") if waiting else []
    rows += [BLANK] * (len(rows) + len(why) < _PROMPT_ROWS) + why
    return (rows + [BLANK] * _PROMPT_ROWS)[:_PROMPT_ROWS]


def _footing(job: "Job") -> "Rows":
    step, rpm = job.procedure.step, job.latest.rpm
    band = step.band_rpm
    wanted = f" {band[0]}-{band[1]}" if band else ""
    speed = (PLAIN, f"{rpm} rpm{wanted}" if len(wanted) + len(str(rpm)) < 13 else f"{rpm}{wanted}")
    if step.needs_confirm:
        return [speed, (INVERSE, "Up: yes Down: no" if step.is_question else "OK when done")]
    return [speed, (BAR, str(step.progress_pct))]
