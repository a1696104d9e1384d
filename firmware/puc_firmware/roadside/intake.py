"""Asks the inspector about the vehicle, and makes an order. It asks only what the limits need."""

from puc_core import rules
from puc_core.plan import Plan
from puc_core.vehicle import FUELS, MAX_OUTLETS, STAGES, Vehicle, VehicleError
from puc_firmware.roadside.dialogs import pick, read, spell
from puc_firmware.roadside.screen import INVERSE, spread, wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from puc_firmware.roadside.dialogs import Dialog
    from puc_firmware.tester import Tester

_YEARS = range(2030, 1969, -1)
_FIRST = {"stage": 4, "year": 15}  # where a list opens the first time
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
# By trait: the title, the labels and the values.
_QUESTIONS: "dict[str, tuple[str, str, tuple[Any, ...]]]" = {
    "wheels": ("Wheels", "2,3,4 or more", (2, 3, 4)),
    "fuel": ("Fuel", "Petrol,Diesel,CNG,LPG", FUELS),
    "stage": ("Emission stage", "Before BS I,BS I,BS II,BS III,BS IV,BS VI", STAGES),
    "stroke": ("Engine", "Four-stroke,Two-stroke", (4, 2)),
}
# The label, the source, and the pulses in two revolutions.
_SPEEDS = (
    ("0.5/rev", "pulse", 1),
    ("1/rev", "pulse", 2),
    ("1.5/rev", "pulse", 3),
    ("2/rev", "pulse", 4),
    ("3/rev", "pulse", 6),
    ("by OBD", "obd", None),
    ("by instr.", "instrument", None),
)
# What makers declare: for a tractor's low governor, and for a hybrid in service mode.
_TOP_SPEEDS_RPM = range(1500, 2700, 100)
_FAST_IDLES_RPM = ([1250, 1750], [1500, 2000], [1750, 2250])


class Intake:
    """The questions about one vehicle. Each list opens at the answer given for the last vehicle."""

    def __init__(self, tester: "Tester", memory: "dict[str, Any]") -> None:
        self._tester = tester
        self._memory = memory

    def ask(self) -> "Dialog[dict[str, Any] | None]":
        """Asks every question, and returns the order.

        Back goes to the question before. From the first question it returns None.
        """
        vehicle: dict[str, Any] = {}
        asked: list[str] = []
        mark = self._memory.get("district", "")
        while True:
            order = self._tester.profile.order(vehicle.get("fuel") == "diesel")
            trait, plan = yield from _next_question(order, vehicle)
            if trait:
                vehicle[trait] = yield from self._ask_for(trait)
                asked.append(trait)
            while plan:
                if not plan.is_smoke:
                    self._tester.prepare()  # spelling the mark takes as long as the checks do
                typed = yield from spell("Registration", mark, _next_in_mark)
                if typed is None:
                    break
                mark = order["mark"] = typed
                if (yield from self._review(order, plan)):
                    self._memory["district"] = mark[:4]
                    order["type"] = "start"
                    return order
            # Drop the question that was backed out of, and the answer before it.
            if not trait or vehicle[trait] is None:
                if trait:
                    del vehicle[asked.pop()]
                if not asked:
                    return None
                del vehicle[asked.pop()]

    def _ask_for(self, trait: str) -> "Dialog[Any]":
        if trait == "made":
            year = yield from self._pick("year", "Year made", [str(year) for year in _YEARS])
            month = None if year is None else (yield from pick("Month made", _MONTHS.split()))
            return None if year is None or month is None else f"{_YEARS[year]}-{month + 1:02d}"
        title, labels, values = _QUESTIONS[trait]
        index = yield from self._pick(trait, title, labels.split(","))
        return None if index is None else values[index]

    def _pick(self, name: str, title: str, labels: list[str]) -> "Dialog[int | None]":
        index = yield from pick(title, labels, self._memory.get(name, _FIRST.get(name, 0)))
        if index is not None:
            self._memory[name] = index
        return index

    def _review(self, order: "dict[str, Any]", plan: Plan) -> "Dialog[bool]":
        """Shows the class and how the vehicle is hooked up. Returns True on Start.

        OK on any other line changes that line.
        """
        vehicle = order["vehicle"] = plan.vehicle.to_dict()
        sources = [source for _, source, _ in _SPEEDS]
        speed = sources.index(order.get("rpm_source", "pulse")) or int(plan.stroke == 2)
        kind = "{wheels}W {fuel} {stage}".format(**vehicle)
        at: int | None = 0
        while True:
            _, order["rpm_source"], order["pulses_per_two_revs"] = _SPEEDS[speed]
            order["mil_line"] = self._memory.get("mil_line", False)
            order["oil_probe"] = self._memory.get("oil_probe", order.get("oil_probe", True))
            self._tester.inputs.count_pulses(order["pulses_per_two_revs"] or 1)
            at = yield from pick(order["mark"], lambda: self._lines(order, plan), at or 0, kind)
            if not at:
                return at == 0
            name = self._lines(order, plan)[at][:3]
            if at == 1:
                speed = (speed + 1) % len(_SPEEDS)
            elif name == "Oil":
                self._memory["oil_probe"] = not order["oil_probe"]
            elif name == "Out":
                vehicle["outlets"] = vehicle["outlets"] % MAX_OUTLETS + 1
            elif name == "Lam":
                self._memory["mil_line"] = not order["mil_line"]
            elif name == "Top":
                vehicle["top_rpm"] = _after(vehicle.get("top_rpm"), _TOP_SPEEDS_RPM)
            elif name == "Idl":
                vehicle["idle_band_rpm"] = _after(vehicle.get("idle_band_rpm"), _FAST_IDLES_RPM)
            else:
                vehicle["particulate_filter"] = None if vehicle.get("particulate_filter") else True

    def _lines(self, order: "dict[str, Any]", plan: Plan) -> list[str]:
        """The lines of the review. Its speed is live, so a wrong number of pulses shows at once."""
        vehicle, chosen = order["vehicle"], (order["rpm_source"], order["pulses_per_two_revs"])
        rpm = f"rpm {self._tester.inputs.tachometer.rpm()}" if chosen[1] else "rpm"
        oil_c = self._tester.board.oil_decic() // 10
        lines = [
            ("Start", ""),
            (rpm, next(speed[0] for speed in _SPEEDS if speed[1:] == chosen)),
            ("Oil" + f" {oil_c} C" * bool(oil_c), "check" if order["oil_probe"] else "ignore"),
            ("Outlets", str(vehicle["outlets"])),
        ]
        if plan["mil_bars"]:
            lines.append(("Lamp", "wire" if order["mil_line"] else "OBD or eye"))
        if plan.is_smoke:
            lines.append(("DPF", "fitted" if vehicle.get("particulate_filter") else "none"))
            lines.append(("Top rpm", str(vehicle.get("top_rpm") or "any")))
        band = vehicle.get("idle_band_rpm")
        lines.append(("Idle", f"{band[0]}-{band[1]}" if band else "usual"))
        return [spread(*line) for line in lines]


def _after(value: "Any", choices: "Sequence[Any]") -> "Any":
    """The next choice, with None before the first and after the last."""
    ring = [None] + list(choices) + [None]
    return ring[ring.index(value) + 1]


def _next_question(
    order: "dict[str, Any]", vehicle: "dict[str, Any]"
) -> "Dialog[tuple[str, Plan | None]]":
    """Returns the next trait to ask for, or else the plan; neither if no limits cover it."""
    for trait in ("wheels", "fuel", "stage"):
        if trait not in vehicle:
            return trait, None
    # The stroke also sets corrected CO, so it is asked wherever two-strokes are common.
    if vehicle["wheels"] < 4 and vehicle["fuel"] != "diesel" and "stroke" not in vehicle:
        return "stroke", None
    try:
        return "", Plan(rules.named(order.get("rules", rules.DEFAULT)), Vehicle(**vehicle))
    except VehicleError as error:
        if str(error).endswith("made"):
            return "made", None
        yield from read([(INVERSE, "No limits")], wrap(str(error)))
        return "", None


def _next_in_mark(text: str) -> str:
    """The character at which the wheel starts, for a mark shaped like MH12AB1234.

    It is a letter or a digit, whichever is likely next, and `>` once the mark looks complete.
    """
    digits = len(text) - len(text.rstrip("0123456789"))
    if digits >= 4:
        return ">"
    return "M" if len(text) < 2 else "A" if len(text) in (4, 5) else "4"
