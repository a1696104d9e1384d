"""The person who holds the box at the roadside: reads its display and presses its keys."""

from collections.abc import Callable
from typing import Any, Protocol

from puc_hil.boards.display_reader import Line, read_lines
from puc_hil.boards.wires import BACK, DOWN, OK, STEP_S, UP, Face
from puc_hil.people.driver import Driver

_PRESS_S = 0.08
_LOOK_S = 0.24
_MOST_PRESSES = 70
_WHEEL = ">0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_STAGES = {
    "pre": "Before BS I",
    "BS1": "BS I",
    "BS2": "BS II",
    "BS3": "BS III",
    "BS4": "BS IV",
    "BS6": "BS VI",
}
_FUELS = {"petrol": "Petrol", "diesel": "Diesel", "cng": "CNG", "lpg": "LPG"}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_ENDINGS = ("PASS", "FAIL", "REFUSED", "INVALID", "ABORTED", "ERROR", "Not started")


class Lost(LookupError):
    """The display does not offer what the inspector is looking for."""


class Surroundings(Protocol):
    """What an inspector can see and touch. The rig supplies it."""

    face: Face
    keys: int
    driver: Driver

    def step(self) -> object: ...

    def lamp_lit(self) -> bool: ...


class Inspector:
    """Works the box through its keys and display.

    `look` reads the display, and `step` lets one step of the rig's time pass.
    """

    def __init__(
        self,
        rig: Surroundings,
        look: Callable[[], list[Line]] | None = None,
        step: Callable[[], object] | None = None,
    ) -> None:
        self.rig = rig
        self._step = step or rig.step
        self.look = look or (lambda: read_lines(rig.face.frame))

    def text(self) -> str:
        return " ".join(" ".join(line.text for line in self.look()).split())

    def wait(self, seconds: float) -> None:
        for _ in range(round(seconds / STEP_S)):
            self._step()

    def press(self, key: int) -> None:
        self.rig.keys = key
        self.wait(_PRESS_S)
        self.rig.keys = 0
        self.wait(_LOOK_S)

    def choose(self, label: str) -> None:
        self._move_to(lambda text: text == label, label)
        self.press(OK)

    def set(self, name: str, value: str) -> None:
        """Sets one line of the list before the start, by pressing OK until it shows `value`."""
        self._move_to(lambda text: text.startswith(name), name)
        for _ in range(_MOST_PRESSES):
            if self._chosen().endswith(" " + value):
                return
            self.press(OK)
        raise Lost(f"{name} cannot be set to {value}")

    def spell(self, text: str) -> None:
        self.wait(_LOOK_S)
        if not self._chosen().endswith("]"):
            raise Lost(f"no text to spell on the display, which reads: {self.text()}")
        for _ in self._chosen():
            if not text.startswith(self._chosen()[:-3]):
                self.press(BACK)
        for letter in text[len(self._chosen()) - 3 :] + _WHEEL[0]:
            ahead = (_WHEEL.index(letter) - _WHEEL.index(self._chosen()[-2])) % len(_WHEEL)
            for _ in range(min(ahead, len(_WHEEL) - ahead)):
                self.press(DOWN if 2 * ahead < len(_WHEEL) else UP)
            self.press(OK)

    def sign_in(self, name: str = "") -> None:
        """Signs in if the box asks: under this name or badge, or as the first on its list."""
        if self.look()[0].text == "Inspector":
            self.choose("Someone else") if name else self.press(OK)
        if self.look()[0].text == "Name or badge":
            self.spell(name or "A1")

    def enter_vehicle(self, order: dict[str, Any]) -> None:
        """Enters a scenario's order, going from the menu to the list before the start."""
        vehicle = order["vehicle"]
        year, month = vehicle.get("made", "2015-01").split("-")
        answers = {
            "Wheels": "4 or more" if vehicle["wheels"] == 4 else str(vehicle["wheels"]),
            "Fuel": _FUELS[vehicle["fuel"]],
            "Emission stage": _STAGES[vehicle["stage"]],
            "Engine": "Two-stroke" if vehicle.get("stroke") == 2 else "Four-stroke",
            "Year made": year,
            "Month made": _MONTHS[int(month) - 1],
        }
        self.choose("Test a vehicle")
        self.sign_in()
        while (question := self.look()[0].text) in answers:
            self.choose(answers.pop(question))
        self.spell(order["mark"].replace(" ", ""))
        source = {"obd": "by OBD", "instrument": "by instr."}.get(order.get("rpm_source", ""))
        self.set("rpm", source or f"{order['pulses_per_two_revs'] / 2:g}/rev")
        if "Lamp" in self.text():
            self.set("Lamp", "wire" if order.get("mil_line", True) else "OBD or eye")
        if "top_rpm" in vehicle:
            self.set("Top rpm", str(vehicle["top_rpm"] // 100 * 100))

    def attend(self, limit_s: float = 600) -> str:
        """Answers the prompts truthfully until the job ends. Returns the word that it ends on."""
        for _ in range(round(limit_s / 0.5)):
            self.wait(0.5)
            lines = self.look()
            if lines[0].text in _ENDINGS:
                return lines[0].text
            if lines[-1].inverse and self.rig.driver.ready_to_confirm:
                answer = DOWN if self.rig.lamp_lit() else UP
                self.press(OK if lines[-1].text.startswith("OK") else answer)
        raise Lost(f"the job never ended; the display reads: {self.text()}")

    def test(self, order: dict[str, Any]) -> str:
        self.enter_vehicle(order)
        self.choose("Start")
        return self.attend()

    def _chosen(self) -> str:
        return next((line.text for line in self.look() if line.inverse), "")

    def _move_to(self, wanted: Callable[[str], bool], name: str) -> None:
        for _ in range(_MOST_PRESSES):
            if wanted(self._chosen()):
                return
            lines = self.look()
            above = lines[: next((at for at, line in enumerate(lines) if line.inverse), 0)]
            later_year = (
                name.isdigit() and self._chosen().isdigit() and name > self._chosen() > "1900"
            )
            self.press(UP if later_year or any(wanted(line.text) for line in above[2:]) else DOWN)
        raise Lost(f"no {name} on the display, which reads: {self.text()}")
