"""One direction of a serial cable."""

from random import Random

DAMAGES = ("drop", "flip", "repeat")
_MOST_WAITING = 4096


class Cable:
    """Carries bytes at a baud rate. `noise` is the share that are dropped, flipped or repeated."""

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
        return garble(arriving, self._random, self._noise) if self._noise else arriving


def garble(data: bytes, random: Random, share: float, damages: tuple[str, ...] = DAMAGES) -> bytes:
    arriving = []
    for byte in data:
        if random.random() >= share:
            arriving.append(byte)
            continue
        flipped = byte ^ 1 << random.randrange(8)
        arriving += {"drop": [], "flip": [flipped], "repeat": [byte, byte]}[random.choice(damages)]
    return bytes(arriving)
