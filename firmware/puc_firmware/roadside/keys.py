"""Key presses from the levels of the keys' contacts."""

UP = 1
DOWN = 2
OK = 4
BACK = 8

_DEBOUNCE_MS = 20
_FIRST_REPEAT_MS = 400
_REPEAT_MS = 100


class Keys:
    """Turns held keys into presses. Up and down repeat; two at once, as in a bag, are ignored."""

    def __init__(self) -> None:
        self._held = 0
        self._due_ms: int | None = None
        self._repeating = False

    def feed(self, held: int, now_ms: int) -> int:
        """The key that was pressed just now, or 0."""
        if held != self._held:
            fresh = not self._held and held in (UP, DOWN, OK, BACK)
            self._held, self._repeating = held, False
            self._due_ms = now_ms + _DEBOUNCE_MS if fresh else None
        if self._due_ms is None or now_ms < self._due_ms:
            return 0
        wait_ms = _REPEAT_MS if self._repeating else _FIRST_REPEAT_MS
        self._due_ms = now_ms + wait_ms if held in (UP, DOWN) else None
        self._repeating = True
        return held
