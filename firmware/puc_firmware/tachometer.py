"""Engine speed from the times of ignition or injection pulses."""

from puc_firmware.ticks import elapsed

_MOST_INTERVALS = 24
_FEWEST_INTERVALS = 9  # fewer, and a few missed pulses could outvote the rest
_WINDOW_US = 400_000
_FASTEST_RPM = 15_000
_STOPPED_MS = 400
_LONGEST_PERIOD_MS = 1200


class Tachometer:
    """Works out the speed from the commonest recent interval between pulses.

    False and missed pulses make intervals that stand alone, and so do not count.

    `pulses_per_two_revs` is 1 on one lead of a four-stroke, 2 on a two-stroke or a wasted spark,
    and the number of cylinders on the coil lead of a four-stroke with a distributor.
    """

    def __init__(self, pulses_per_two_revs: int) -> None:
        self._rpm_us = 120_000_000 // pulses_per_two_revs
        self._intervals_us: list[int] = []
        self._last_us: int | None = None
        self._last_ms = 0
        self._period_us = 0

    def feed(self, pulses_us: list[int], now_ms: int) -> None:
        patience_ms = _LONGEST_PERIOD_MS
        if self._period_us:
            patience_ms = min(patience_ms, max(_STOPPED_MS, self._period_us // 250))
        if self._last_us is not None and now_ms - self._last_ms > patience_ms:
            self._intervals_us, self._last_us, self._period_us = [], None, 0
        for pulse_us in pulses_us:
            if self._last_us is not None:
                interval_us = elapsed(pulse_us, self._last_us)
                if self._is_echo(interval_us):
                    continue
                self._intervals_us.append(interval_us)
            self._last_us, self._last_ms = pulse_us, now_ms
        while len(self._intervals_us) > _MOST_INTERVALS:
            self._intervals_us.pop(0)

    def rpm(self) -> int:
        """The engine's speed, or 0 while it is stopped."""
        intervals_us = self._intervals_us
        if len(intervals_us) < 3:
            return 0
        count, span_us = _FEWEST_INTERVALS, sum(intervals_us[-_FEWEST_INTERVALS:])
        while count < len(intervals_us) and span_us < _WINDOW_US:
            count += 1
            span_us += intervals_us[-count]
        self._period_us = _commonest(sorted(intervals_us[-count:]))
        return (self._rpm_us + self._period_us // 2) // self._period_us

    def _is_echo(self, interval_us: int) -> bool:
        """Whether a pulse came too soon to be real: a coil rings, and a spark can trigger twice."""
        if interval_us < self._rpm_us // _FASTEST_RPM:
            return True
        recent_us = self._intervals_us[-3:]
        return bool(recent_us) and 5 * interval_us < sorted(recent_us)[len(recent_us) // 2]


def _commonest(ordered_us: list[int]) -> int:
    """The commonest of these sorted intervals.

    It finds the largest group that lies within an eighth, and averages the group's middle half.
    """
    best_first = best_count = first = 0
    for last, interval_us in enumerate(ordered_us):
        while 8 * interval_us > 9 * ordered_us[first]:
            first += 1
        if last - first + 1 > best_count:
            best_first, best_count = first, last - first + 1
    if best_count < 3:  # the speed is changing fast
        return ordered_us[len(ordered_us) // 2]
    trim = (best_count + 1) // 4
    middle = ordered_us[best_first + trim : best_first + best_count - trim]
    return sum(middle) // len(middle)
