"""Tick counters wrap, so only their differences mean anything."""

_MASK = (1 << 30) - 1


def elapsed(later: int, earlier: int) -> int:
    return (later - earlier) & _MASK
