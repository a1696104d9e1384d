"""One direction of a serial cable."""

from random import Random

_MOST_WAITING = 4096


class Cable:
    """`noise` is the share of bytes that are dropped, flipped or repeated."""

    def __init__(self, random: Random, step_s: float, noise: float = 0.0, baud: int = 9600) -> None:
        self.plugged = True
        self._random = random
        self._per_step = int(baud / 10 * step_s)
        self._noise = noise
        self._waiting = b""

    def carry(self, sent: bytes) -> bytes:
        """Takes what was sent in this step, and returns what arrives in it."""
        if not sent and not self._waiting:
            return b""
        waiting = (self._waiting + sent)[:_MOST_WAITING] if self.plugged else b""
        arriving, self._waiting = waiting[: self._per_step], waiting[self._per_step :]
        if not self._noise:
            return arriving
        return b"".join(self._garble(byte) for byte in arriving)

    def _garble(self, byte: int) -> bytes:
        if self._random.random() >= self._noise:
            return bytes([byte])
        flipped = byte ^ 1 << self._random.randrange(8)
        return bytes(self._random.choice([[], [flipped], [byte, byte]]))
