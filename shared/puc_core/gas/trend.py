"""How one gas behaves over a window of one-second means."""

from puc_core.plan import Plan

UNSTEADY = 0
STEADY_ENOUGH = 1  # still moving, but too little to reach its limit
STEADY = 2

_EDGE_S = 3
_DISTANCE_SHARE = 8
_FAR_HORIZONS = 3


class Channel:
    """A quantity that has to settle: its one-second means, and the limits that it is held to.

    Its tolerance is `share_pct` of its mean, but at least `floor`.
    """

    def __init__(
        self, name: str, floor: int, share_pct: int, high: int | None = None, low: int | None = None
    ) -> None:
        self.name = name
        self.floor = floor
        self.share_pct = share_pct
        self.high = high
        self.low = low
        self.seconds: list[int] = []
        self.quick = False  # whether it may be read while it moves, if it is clear of its limits
        self.must_rest = False  # whether it has to be steady, however far from its limits
        self.departures = 0  # how often it has gone from inside its limits to outside

    def add(self, value: int, keep_s: int) -> None:
        if self.excess(value) > 0 and (not self.seconds or self.excess(self.seconds[-1]) <= 0):
            self.departures += 1
        self.seconds = self.seconds[-keep_s:] + [value]

    def excess(self, value: int) -> int:
        """How far outside its limits a value is; negative when inside."""
        if self.high is None:
            return 0
        over = value - self.high
        return over if self.low is None else max(over, self.low - value)


class Trend:
    """The mean, drift and scatter of one channel's latest seconds, graded for steadiness."""

    def __init__(self, plan: Plan, channel: Channel, length_s: int) -> None:
        seconds = channel.seconds[-length_s:]
        half = length_s // 2
        early, late = sum(seconds[:half]), sum(seconds[-half:])
        self.channel = channel
        self.mean = mean = sum(seconds) // length_s
        # How far the gas would move over the horizon at its present rate. The horizon is longer
        # than any sensor's lag, so this bounds how far a lagging sensor still has to go.
        self.drift = (late - early) * plan["horizon_s"] // (half * half)
        self.scatter = sum([abs(value - mean) for value in seconds]) // length_s
        self.tolerance = max(channel.floor, abs(mean) * channel.share_pct // 100)
        self.latest = sum(seconds[-_EDGE_S:]) // _EDGE_S
        # A long mean hides a step at either end, so the ends are looked at by themselves.
        edges = max(abs(self.latest - mean), abs(sum(seconds[:_EDGE_S]) // _EDGE_S - mean))
        self._movement = max(abs(self.drift), self.scatter // 2, edges // 2)
        self._seconds = seconds
        self._halves = (early // half, late // half)
        self._plan = plan
        self._known_side: int | None = None
        self.grade = self._grade()

    def _grade(self) -> int:
        if self._movement <= self.tolerance:
            return STEADY
        if self.channel.must_rest:
            return UNSTEADY
        if self._movement * _DISTANCE_SHARE <= abs(self.channel.excess(self.mean)):
            return STEADY_ENOUGH
        carbon = self.channel.name == "co2"  # which falls if the probe is coming out
        if not self.channel.quick or (carbon and self.drift < 0):
            return UNSTEADY
        allowed = self.tolerance * self._plan["clear_rising_pct" if carbon else "clear_moving_pct"]
        return STEADY_ENOUGH if 100 * self._movement <= allowed and self.side() else UNSTEADY

    def side(self) -> int:
        """1 if clearly outside its limits, -1 if clearly inside or unlimited, 0 if too close."""
        if self._known_side is None:
            self._known_side = self._side()
        return self._known_side

    def _side(self) -> int:
        channel = self.channel
        if channel.high is None:
            return -1
        excess = channel.excess(self.mean)
        if channel.quick:
            # Only drift towards a limit counts. Lambda's counts twice, for its slow oxygen cell.
            side, margin = 1 if excess > 0 else -1, channel.floor // 2 + self.scatter
            if channel.low is None:  # an engine wanders, and a longer mean evens more of it out
                margin += (
                    self.mean * self._plan["clear_pct"] * 16 // (len(self._seconds) + 8) // 100
                )
            ahead = channel.excess(self.mean + self.drift * (1 if channel.low is None else 2))
            nearest = min(side * excess, side * ahead, side * channel.excess(self.latest))
            return side if nearest > margin else 0
        if abs(excess) <= abs(self.drift) + 2 * self.scatter + self.tolerance:
            return 0
        return 1 if excess > 0 else -1

    def is_noisy(self) -> bool:
        """Whether noise could have put its mean over a tolerance to the wrong side of a limit."""
        room = abs(self.channel.excess(self.mean)) + self.tolerance
        return self.channel.quick and room < self._plan["noisy_scatters"] * self.scatter

    def is_crossing(self) -> bool:
        """Whether its present drift would carry it to the other side of a limit."""
        excess = self.channel.excess
        return (excess(self.mean) > 0) != (excess(self.mean + 2 * self.drift) > 0)

    def stays_outside(self) -> bool:
        """Whether the gas is outside its limits for good, steady or not.

        It is if it was always over twice its limit, or if it was outside in both halves of the
        window and is not heading back in.
        """
        high, low = self.channel.high, self.channel.low
        if high is not None and low is None and min(self._seconds) > 2 * high:
            return True
        points = self._halves + (self._halves[1] + _FAR_HORIZONS * self.drift,)
        above = high is not None and min(points) > high + self.tolerance
        return above or (low is not None and max(points) < low - self.tolerance)

    def stays_inside(self) -> bool:
        """Whether the gas is inside its limits and not heading out, steady or not.

        Spikes are ignored if they last no more than a tenth of the window.
        """
        ordered = sorted(self._seconds)
        spike_s = len(ordered) // 10
        just_before = sum(self._seconds[-2 * _EDGE_S : -_EDGE_S]) // _EDGE_S
        points = [ordered[spike_s], ordered[-1 - spike_s], self.mean, self.latest]
        points += [self.latest + self.drift, self.latest + 2 * (self.latest - just_before)]
        return all(self.channel.excess(value) <= 0 for value in points)

    def complaint(self) -> str:
        if abs(self.drift) <= self.tolerance:
            return "unsteady"
        return self.channel.name + ("_rising" if self.drift > 0 else "_falling")
