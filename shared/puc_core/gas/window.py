"""The trailing window of usable gas, and what it would give if it were read now."""

from puc_core.gas import thin
from puc_core.gas.totals import Totals
from puc_core.gas.trend import STEADY, UNSTEADY, Channel, Trend
from puc_core.plan import IDLE, Plan

_LENGTH_STEP_S = 4


class Reading:
    """A stretch of gas that could be judged."""

    def __init__(self, seconds: list[Totals], trends: list[Trend], steady: bool) -> None:
        self.length_s = len(seconds)
        self.steady = steady
        self.frozen = False
        self.thin = False
        self.carbon_mpct = trends[0].mean
        self.outside = [t.channel.name for t in trends if t.channel.excess(t.mean) > 0]
        self.lean = "lambda" in self.outside and trends[-1].mean > (trends[-1].channel.high or 0)
        self.clear = not steady or _is_clear(trends)
        self.crossing = any(trend.is_crossing() for trend in trends)
        self.moving = [t.channel.name for t in trends if t.grade != STEADY]
        self.lambda_doubtful = any(
            t.channel.name == "lambda" and t.grade == UNSTEADY and not t.stays_outside()
            for t in trends
        )
        self.noisy = not (steady and self.clear) and any(t.is_noisy() for t in trends[1:])
        self.lasting = bool(self.outside) and any(t.stays_outside() for t in trends[1:])
        self._seconds = seconds
        self._trends = trends

    def could_hide_a_fail(self, plan: Plan) -> bool:
        """Whether CO or HC at idle might be over its limit without the air, now or soon."""
        totals = self.totals()
        for trend, quantity in zip(self._trends[1:], ("co_mpct", "hc_ppm")):
            highest = max(trend.mean, trend.mean + trend.drift, trend.latest)
            if trend.channel.excess(thin.at_worst(plan, totals, quantity, highest)) > 0:
                return True
        return False

    def totals(self) -> Totals:
        return Totals.join(self._seconds)

    def compact(self, earlier: "Reading | None") -> None:
        """Shrinks this reading to its sums, and adds those of `earlier` to them.

        The single seconds of eight readings would take 40 kB of a Pico's heap.
        """
        self._seconds = [Totals.join(self._seconds + (earlier._seconds if earlier else []))]
        self._trends = []


class Window:
    """The latest one-second means of usable gas. `complaint` says why they give no reading."""

    def __init__(self, plan: Plan, test: str, shortest_s: int, reads_early: bool) -> None:
        self._plan = plan
        self._shortest_s = shortest_s
        self._channels = _channels(plan, test)
        for channel in self._channels:
            channel.quick = reads_early
            if reads_early and channel.name == "lambda" and plan.awaits_steady_lambda:
                # The figure is printed, and an oxygen cell that is still falling makes it lean.
                channel.must_rest, channel.floor = True, plan["lambda_drift_milli"]
        self._seconds: list[Totals] = []
        self.complaint = ""

    def __len__(self) -> int:
        return len(self._seconds)

    def clear(self) -> None:
        self._seconds = []
        for channel in self._channels:
            channel.seconds, channel.departures = [], 0

    def add(self, second: Totals) -> None:
        keep = self._plan["window_max_s"] - 1
        self._seconds = self._seconds[-keep:] + [second]
        for channel in self._channels:
            channel.add(self._value(channel.name, second), keep)

    def is_thin(self, length_s: int) -> bool:
        """Whether the last `length_s` seconds are thin. A cheap test comes first, for speed."""
        plan = self._plan
        weak = min(self._channels[0].seconds[-length_s:]) < plan["full_carbon_mpct"] * 9 // 10
        return weak and thin.is_thin(plan, Totals.join(self._seconds[-length_s:]))

    def read(self) -> "Reading | None":
        """The longest steady stretch that ends now, as a reading.

        If none is steady, an unsteady one will do that stays on one side of its limits.
        """
        shortest = self._shortest_s
        if len(self) < shortest:
            self.complaint = "measuring"
            return None
        best_grade, best_s = UNSTEADY, 0
        best = whole = self._trends(len(self))
        for length_s in list(range(len(self), shortest, -_LENGTH_STEP_S)) + [shortest]:
            # A gas that is still moving is best told by its latest seconds.
            fresher = best_s and length_s >= self._plan["window_fail_s"] and _is_clear(best)
            needed = best_grade if fresher else best_grade + 1
            trends = whole if length_s == len(self) else self._trends(length_s, needed)
            grade = min(trend.grade for trend in trends)
            if grade >= needed:
                best_grade, best_s, best = grade, length_s, trends
            if grade == STEADY:
                break
        if best_s:
            return Reading(self._seconds[-best_s:], best, True)
        self.complaint = next(t.complaint() for t in trends if t.grade == UNSTEADY)
        return self._one_sided(whole)

    def still_holds(self, reading: Reading) -> bool:
        """Whether an earlier reading still stands, though the gas has been unsteady since."""
        trends = self._trends(self._shortest_s)
        if trends[0].latest < reading.carbon_mpct - trends[0].tolerance:
            return True  # the probe is coming out, so the later seconds say nothing
        return any(
            trend.channel.name in reading.outside and trend.channel.excess(trend.latest) > 0
            for trend in trends
        )

    def _one_sided(self, trends: list[Trend]) -> "Reading | None":
        """A reading from unsteady gas that stays on one side of its limits, if this gas does."""
        if len(self) < self._plan["window_fail_s"]:
            return None
        # Air let in lowers CO and HC and raises lambda. So unless CO + CO2 is steady, only CO
        # or HC over the limit can be believed.
        carbon_steady = trends[0].grade != UNSTEADY
        outside = [trend.channel.name for trend in trends if trend.stays_outside()]
        straying = [trend.channel.name for trend in trends if not trend.stays_inside()]
        if "co" in outside or "hc" in outside or (carbon_steady and (outside or not straying)):
            return Reading(self._seconds, trends, False)
        # A gas that was outside once and never again was only lagging: the oxygen cell was
        # catching up, or HC was leaving the hose.
        if carbon_steady and all(channel.departures <= 1 for channel in self._channels):
            length_s = self._plan["window_fail_s"]
            trends = self._trends(length_s)
            if all(trend.stays_inside() for trend in trends):
                return Reading(self._seconds[-length_s:], trends, False)
        return None

    def _trends(self, length_s: int, needed: int = UNSTEADY) -> list[Trend]:
        """The trend of each channel over the last `length_s` seconds.

        To save time, the list ends at the first trend whose grade is below `needed`.
        """
        trends = []
        for channel in self._channels:
            trends.append(Trend(self._plan, channel, length_s))
            if trends[-1].grade < needed:
                break
        return trends

    def _value(self, name: str, second: Totals) -> int:
        if name == "co":
            top, bottom = second.co(self._plan, self._plan.type_ii)
        elif name == "hc":
            top, bottom = second.hc(self._plan)
        elif name == "lambda":
            top, bottom = second.judged_lambda(self._plan)
        elif name == "o2":
            top, bottom = second.o2_mpct, second.count
        else:
            top, bottom = second.co_mpct + second.co2_mpct, second.count
        return top // bottom


def _is_clear(trends: list[Trend]) -> bool:
    """Whether the verdict is plain: one gas is clearly outside, or all are clearly inside."""
    sides = [trend.side() for trend in trends]
    return 1 in sides or 0 not in sides


def _channels(plan: Plan, test: str) -> list[Channel]:
    """The quantities that have to settle, with CO + CO2 first under the name "co2".

    Oxygen is among them only where lambda is judged, because its cell is slow.
    """
    share_pct, limits = plan["steady_pct"], plan.limits
    channels = [
        Channel("co2", 0, share_pct),
        Channel("co", plan["steady_co_mpct"], share_pct, limits.get(test + "_co_mpct")),
    ]
    if test == IDLE:
        channels.append(Channel("hc", plan["steady_hc_ppm"], share_pct, limits["idle_hc_ppm"]))
    elif plan.judges_high_idle():
        high, low = limits["lambda_max_milli"], limits["lambda_min_milli"]
        channels.append(Channel("o2", plan["steady_o2_mpct"], share_pct))
        channels.append(Channel("lambda", plan["steady_lambda_milli"], 0, high, low))
    return channels
