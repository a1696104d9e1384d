"""The clamp on an ignition lead or an injector pipe."""

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class PickupSpec:
    pulses_per_two_revs: int = 1
    missed: float = 0.02  # shares of the true pulses
    doubled: float = 0.05
    jitter_us: float = 10


class Pickup:
    def __init__(self, spec: PickupSpec, random: Random) -> None:
        self._spec = spec
        self._random = random
        self._phase = 0.0
        self._coming_us: list[int] = []

    def step(self, start_us: int, step_us: int, rpm: float) -> list[int]:
        """The times of the pulses in this step."""
        spec, random = self._spec, self._random
        per_us = rpm * spec.pulses_per_two_revs / 120e6
        self._phase += per_us * step_us
        end_us = start_us + step_us
        while self._phase >= 1:
            self._phase -= 1
            at_us = round(end_us - self._phase / per_us + abs(random.gauss(0, spec.jitter_us)))
            if random.random() >= spec.missed:
                self._coming_us.append(at_us)
            if random.random() < spec.doubled:
                self._coming_us.append(at_us + random.randint(200, 1800))
        due_us = sorted(at_us for at_us in self._coming_us if at_us <= end_us)
        self._coming_us = [at_us for at_us in self._coming_us if at_us > end_us]
        return due_us
