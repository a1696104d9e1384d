"""The rig at the roadside: the box has no host, and a person has only its keys."""

from collections import deque

from puc_hil.boards.display_reader import Line, read_lines
from puc_hil.boards.wires import BACK, DOWN, OK, STEP_S, UP
from puc_hil.people.inspector import Inspector, Lost
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS

_KEYS = {"up": UP, "down": DOWN, "ok": OK, "back": BACK}
_HELD_STEPS, _FREE_STEPS = 3, 1
_MOST_QUEUED_STEPS = 400
_MOST_LAG_S = 0.5
_HURRY = 3  # while keys are waiting
_ABREAST = 4
_STAGES = {"pre": "Before BS I", "BS1": "BS I", "BS2": "BS II", "BS3": "BS III", "BS4": "BS IV"}


class Kerb:
    """Lets the roadside demo steer the rig.

    It runs in real time. Any faster, and the board's clock would go back at every docking.
    """

    def __init__(self, rig: Rig, name: str) -> None:
        self.face = rig.face
        self._rig = rig
        self._name = name
        self._contacts: deque[int] = deque()
        self._owed_s = 0.0
        self.run(_MOST_LAG_S)
        self.press("back")  # from the result of the morning's leak test, if that is still shown
        self.run(_MOST_LAG_S)

    def press(self, key: str) -> None:
        """Queues a press of one key: up, down, ok or back."""
        if len(self._contacts) < _MOST_QUEUED_STEPS:
            self._contacts += [_KEYS[key]] * _HELD_STEPS + [0] * _FREE_STEPS

    def run(self, seconds: float) -> None:
        self._owed_s += min(seconds, _MOST_LAG_S) * (_HURRY if self._contacts else 1)
        while self._owed_s >= STEP_S:
            self._owed_s -= STEP_S
            was_testing = self.is_testing()
            self._rig.keys = self._contacts.popleft() if self._contacts else 0
            self._rig.step()
            if was_testing and not self.is_testing():
                self._rig.load(self._rig.scenario)  # for a second test, mishaps and all

    def is_testing(self) -> bool:
        return bool(self._rig.driver.doing)

    def lamp_lit(self) -> bool:
        return self._rig.lamp_lit()

    def wave_on(self, by: int) -> None:
        """The next scenario's vehicle drives up, or an earlier one's."""
        names = list(SCENARIOS)
        self._name = names[(names.index(self._name) + by) % len(names)]
        self._rig.load(SCENARIOS[self._name].on_instruments(self._rig.scenario.config()))

    def vehicle_text(self) -> str:
        return f"{self._name}: {self._rig.scenario.description}."

    def entry_text(self) -> str:
        """What to tell the box about this vehicle, in the order that it asks."""
        scenario = self._rig.scenario
        vehicle = scenario.vehicle
        parts = [f"{vehicle['wheels']} wheels", vehicle["fuel"]]
        parts.append(_STAGES.get(vehicle["stage"], "BS VI"))
        parts += (
            [f"{vehicle['stroke']}-stroke, made {vehicle['made']}"] if "stroke" in vehicle else []
        )
        parts += [scenario.mark.replace(" ", "")]
        parts += [f"rpm {scenario.pickup.pulses_per_two_revs / 2:g}/rev"]
        if vehicle["wheels"] == 4:
            parts += ["lamp wire" if scenario.mil_line else "lamp OBD or eye"]
        return ", ".join(parts)

    def inspect(self, mark: str | None, outlets: int | None) -> list[str]:
        """A simulated inspector takes one test. Returns the last look at each screen, as text."""
        frames: list[list[Line]] = []

        def look() -> list[Line]:
            lines = read_lines(self.face.frame)
            if frames and frames[-1][0] == lines[0]:
                frames.pop()
            frames.append(lines)
            return lines

        inspector, order = Inspector(self._rig, look), self._rig.scenario.order()
        inspector.wait(1)
        inspector.enter_vehicle(order | {"mark": mark or order["mark"]})
        if outlets:
            inspector.set("Outlets", str(outlets))
        inspector.choose("Start")
        ending = inspector.attend()
        inspector.wait(1)
        shown = inspector.text()
        if ending == "Not started":
            raise Lost(f"the display reads: {shown}")
        return [_abreast(frames[at : at + _ABREAST]) for at in range(0, len(frames), _ABREAST)]


def _abreast(frames: list[list[Line]]) -> str:
    """Draws screens side by side as text. A row that is white on the display gets # signs."""
    edge = " ".join(["+" + "-" * 16 + "+"] * len(frames))
    rows = [
        " ".join("{0}{1:<16}{0}".format("#" if line.inverse else "|", line.text) for line in row)
        for row in zip(*frames, strict=True)
    ]
    return "\n".join([edge, *rows, edge])
