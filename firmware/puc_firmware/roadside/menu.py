"""What the box offers while no job runs."""

from puc_firmware.roadside.dialogs import pick, read, spell
from puc_firmware.roadside.screen import INVERSE, PLAIN, decimal, legible, spread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.roadside.dialogs import Dialog
    from puc_firmware.roadside.screen import Rows
    from puc_firmware.tester import Tester

_INDIA_S = 19_800


def ask(tester: "Tester", memory: "dict[str, Any]") -> "Dialog[dict[str, Any] | None]":
    """Runs the main menu. Returns a `start` or a `check` request, or None to show the last result.

    `memory` keeps the answers from one call to the next.
    """
    while True:
        who = memory.get("inspector", "")
        labels = ["Test a vehicle", "Leak test", "By " + who if who else "Sign in", "Status"]
        choice = yield from pick(
            lambda: _title(tester), labels + ["Last result"] * bool(tester.result)
        )
        if choice == 4:
            return None
        if choice == 3:
            yield from read([(INVERSE, "Status")], lambda: _status(tester))
        elif choice == 2 or (choice is not None and not who):
            who = memory["inspector"] = (yield from _ask_who(tester.profile.operators())) or who
        order = None
        if who and choice == 0:
            from puc_firmware.roadside.intake import Intake

            order = yield from Intake(tester, memory).ask()
        elif who and choice == 1:
            order = tester.profile.order(False)
            order.update({"type": "check", "kind": "leak_test", "time_s": tester.board.time_s()})
        if order:
            order["operator"] = who
            return order


def _ask_who(names: list[str]) -> "Dialog[str | None]":
    labels = [f"{number + 1} {name}" for number, name in enumerate(names)] + ["Someone else"]
    index = (yield from pick("Inspector", labels)) if names else 0
    if index is None or index < len(names):
        return None if index is None else names[index]
    return (yield from spell("Name or badge", "", lambda text: text[-1:] or "A"))


def _title(tester: "Tester") -> str:
    time_s, battery_mv = tester.board.time_s(), tester.board.battery_mv()
    if time_s is None or tester.clock.is_behind(time_s):
        return "Clock unset!" if time_s is None else "Clock went back!"
    minutes = (time_s + _INDIA_S) // 60 % 1440
    battery = decimal(battery_mv, 1) + "V" if battery_mv >= 1000 else ""
    return spread(f"PUC {minutes // 60:02d}:{minutes % 60:02d}", battery)


def _status(tester: "Tester") -> "Rows":
    inputs, journal, oil_decic = tester.inputs, tester.recorder.journal, tester.board.oil_decic()
    lines = [
        (d.model.upper(), d.state().split("_")[0]) for d in (inputs.analyser, inputs.opacimeter)
    ]
    lines += [
        ("Pulses", str(inputs.pulses)),
        ("Lamp wire", "lit" if inputs.mil.lit(tester.now_ms) else "dark"),
        ("Oil probe", f"{oil_decic // 10} C" if oil_decic else "none"),
        ("To hand in", str(journal.last - journal.released)),
    ]
    return [(PLAIN, spread(*line)) for line in lines] + [(PLAIN, legible(tester.board.id))]
