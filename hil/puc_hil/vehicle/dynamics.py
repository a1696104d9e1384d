"""Lags, delays and wander."""

import math
from collections import deque
from random import Random
from typing import Generic, TypeVar

T = TypeVar("T")


def share(step_s: float, lag_s: float) -> float:
    """How much of the way a first-order lag goes in one step."""
    return 1 - math.exp(-step_s / lag_s)


class Delay(Generic[T]):
    """A hose: what goes in comes out a number of steps later."""

    def __init__(self, delay_s: float, step_s: float, filled_with: T) -> None:
        self._line = deque([filled_with] * round(delay_s / step_s))

    def push(self, value: T) -> T:
        self._line.append(value)
        return self._line.popleft()


class Wander:
    """Noise with a memory, of standard deviation 1."""

    def __init__(self, random: Random, memory_s: float, step_s: float) -> None:
        self._random = random
        self._keep = math.exp(-step_s / memory_s)
        self._kick = math.sqrt(1 - self._keep**2)
        self._value = random.gauss(0, 1)

    def step(self) -> float:
        self._value = self._keep * self._value + self._random.gauss(0, self._kick)
        return self._value
