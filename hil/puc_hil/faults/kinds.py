"""What can go wrong on each wire, and a seeded choice of it."""

from dataclasses import dataclass
from random import Random

from puc_hil.scenarios import Scenario
from puc_hil.vehicle.engines import DieselSpec

_NOISE = ("drop", "flip", "repeat", "silence")
# "To" and "from" are as the board sees them.
KINDS = {
    **{
        f"{way} {line}": _NOISE
        for line in ("analyser", "opacimeter", "obd", "host")
        for way in ("to", "from")
    },
    **dict.fromkeys(("analyser", "opacimeter", "obd"), ("nak", "restart")),
    "tachometer": _NOISE,
    "mil": ("flip", "silence", "stuck"),
    "usb": ("loss",),
    "board": ("reset", "reset_in_save", "reset_in_handover"),
}
_MOST_FAULTS = 4
_SHORTEST_S, _LONGEST_S = 0.2, 30.0
_SHARES = (0.01, 0.03, 0.1, 0.3)


@dataclass(frozen=True)
class Fault:
    wire: str
    kind: str
    at_s: float = 0.0  # after the start key. A reset in the save or the hand-over waits for that
    for_s: float = 1.0  # or how long a restart takes
    share: float = 1.0  # of the bytes, pulses or steps that noise hits
    stage: int = 0  # how far the save or the hand-over gets

    @property
    def name(self) -> str:
        return f"{self.wire}: {self.kind}"


def draw_faults(random: Random, scenario: Scenario, length_s: float) -> list[Fault]:
    """Picks random faults on the wires that a test uses. `length_s` is its time with none."""
    unused = ["analyser" if isinstance(scenario.engine, DieselSpec) else "opacimeter"]
    unused += ["obd"] * (not scenario.obd) + ["mil"] * (not scenario.mil_line)
    choices = [
        (wire, kind) for wire in KINDS for kind in KINDS[wire] if wire.split()[-1] not in unused
    ]
    faults = []
    for wire, kind in random.sample(choices, random.randint(1, _MOST_FAULTS)):
        for_s = _SHORTEST_S * (_LONGEST_S / _SHORTEST_S) ** random.random() ** 0.5
        # The start, and the end with its stop and its hand-over, are brief and get more than their
        # share.
        spans_s = [(0, length_s)] * 4 + [(0, 0.2), (max(0, length_s - for_s), length_s + 1)]
        at_s = random.uniform(*random.choice(spans_s))
        faults.append(Fault(wire, kind, at_s, for_s, random.choice(_SHARES), random.randrange(8)))
    return faults
