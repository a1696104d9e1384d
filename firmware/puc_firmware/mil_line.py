"""The wire from the vehicle's malfunction indicator lamp."""

_DEBOUNCE_MS = 40
_HOLD_MS = 2000  # longer than the dark half of any flash


class MilLine:
    """Debounces the lamp's wire. A flashing lamp reads as lit through its dark half too."""

    def __init__(self) -> None:
        self._rose_ms: int | None = None
        self._seen_ms: int | None = None

    def feed(self, level: bool, now_ms: int) -> None:
        if not level:
            self._rose_ms = None
        elif self._rose_ms is None:
            self._rose_ms = now_ms
        elif now_ms - self._rose_ms >= _DEBOUNCE_MS:
            self._seen_ms = now_ms

    def lit(self, now_ms: int) -> bool:
        return self._seen_ms is not None and now_ms - self._seen_ms < _HOLD_MS
