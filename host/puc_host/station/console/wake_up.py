"""Lets another thread wake the app at once, but not so often that it keeps the app busy."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

_REST_S = 0.08  # less than the time between two samples of the quickest instrument


class WakeUp:
    """Calls `answer` in the event loop when any thread requests it. Create it in that loop.

    Calls are at least `rest_s` apart, and the requests that come in between share one call.
    """

    def __init__(self, answer: Callable[[], object], rest_s: float = _REST_S) -> None:
        self._answer, self._rest_s = answer, rest_s
        self._loop = asyncio.get_running_loop()
        self._is_pending = False
        self._rested_s = 0.0

    def request(self) -> None:
        if not self._is_pending:
            self._is_pending = True
            with suppress(RuntimeError):  # the app has gone, and its loop with it
                self._loop.call_soon_threadsafe(self._after_resting)

    def _after_resting(self) -> None:
        self._loop.call_at(self._rested_s, self._wake)

    def _wake(self) -> None:
        self._is_pending = False  # first, or a request during the answer would be lost
        self._rested_s = self._loop.time() + self._rest_s
        self._answer()
