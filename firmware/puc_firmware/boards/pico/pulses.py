"""Times the tachometer's pulses in a hard interrupt, which the garbage collector cannot delay."""

import time
from array import array

from machine import Pin

_SIZE = 256  # enough for the second that a test takes to start, at 200 pulses a second
_SHORTEST_US = 300  # so that a storm of noise cannot fill the ring or starve the loop
_NONE: list[int] = []


class Pulses:
    def __init__(self, gpio: int) -> None:
        self.lost = 0
        self._ring = array("i", [0] * _SIZE)
        self._head = self._tail = 0
        self._pin = Pin(gpio, Pin.IN, Pin.PULL_UP)
        self._pin.irq(self._on_edge, Pin.IRQ_FALLING, hard=True)

    def take(self) -> list[int]:
        head, tail = self._head, self._tail
        if head == tail:
            return _NONE
        found = []
        while tail != head:
            found.append(self._ring[tail])
            tail = (tail + 1) % _SIZE
        self._tail = head
        return found

    def close(self) -> None:
        self._pin.irq(None)

    def _on_edge(self, _: Pin) -> None:
        """Notes the time of a pulse. It runs in a hard interrupt, so it must allocate nothing."""
        now_us, head = time.ticks_us(), self._head
        if 0 <= time.ticks_diff(now_us, self._ring[head - 1]) < _SHORTEST_US:
            return
        if (head + 1) % _SIZE == self._tail:
            self.lost += 1
        else:
            self._ring[head] = now_us
            self._head = (head + 1) % _SIZE
