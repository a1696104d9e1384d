"""The accelerator pedal, as OBD reports it: how deep and how quick each run's press was.

A sensor's reading at the floor differs between makes, and OBD does not say what it is. Having the
pedal floored once to learn it would prove nothing, since a cheat would stop short there too. So a
run is held only to what this pedal has shown, and to what no floored pedal reads less than.
"""

from puc_core.events import Signal
from puc_core.plan import Plan
from puc_core.sheet import Sheet
from puc_core.smoke.runs import Run

_HISTORY_MS = 12_000
_LEAD_MS = 2000  # the foot moves before the speed does
_SILENT_MS = 2500  # a pedal that does not move is still reported every second
_POLL_MS = 300
_MOVED_PCT = 5
_FROM_ZERO_PCT = 3  # a sensor that rests this low is scaled to the pedal's travel
_HALF_SCALE_PCT = 10  # one that rests up to here may be a second track, with half the slope


class Pedal:
    """Keeps the pedal's recent readings, and works out from them how each run was pressed."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._plan = sheet.plan
        self._times_ms: list[int] = []
        self._pcts: list[int] = []

    def feed(self, signal: Signal, in_run: bool) -> None:
        self._times_ms.append(signal.t_ms)
        self._pcts.append(signal.value)
        while not in_run and self._times_ms[0] < signal.t_ms - _HISTORY_MS:
            del self._times_ms[0], self._pcts[0]

    def is_floored(self, now_ms: int) -> bool:
        """Whether the latest reading is fresh, and deep enough to be that of a floored pedal."""
        if not self._pcts or now_ms - self._times_ms[-1] > _SILENT_MS:
            return False
        return self._pcts[-1] >= self._plan["pedal_least_pct"]

    def measure(self, run: Run) -> None:
        """Fill in the run's press, and let go of its readings."""
        rest_pct, times, pcts = self._sheet.pedal_rest_pct, self._times_ms, self._pcts
        if rest_pct is None:
            return
        from_ms = run.start_ms - _LEAD_MS
        during = [i for i in range(len(times)) if from_ms <= times[i] <= run.release_ms]
        heard_ms = [from_ms] + [times[i] for i in during] + [run.release_ms]
        gap_ms = max(later - earlier for earlier, later in zip(heard_ms, heard_ms[1:]))
        run.pedal_lost = not during or gap_ms > _SILENT_MS
        if not during:
            return
        deepest_pct = max(pcts[i] for i in during)
        # An ECU may list a pedal that it never updates, and a tractor has a hand throttle.
        if not run.pedal_lost and deepest_pct - rest_pct >= _MOVED_PCT:
            tenth = (deepest_pct - rest_pct) // 10
            down = min(i for i in during if pcts[i] >= deepest_pct - tenth)
            run.rest_pct = rest_pct
            run.press_ms = self._press_ms(down, rest_pct, deepest_pct)
            # A stab at the floor is no press: the foot has to stay while the engine gathers speed.
            half_way_ms = run.start_ms + run.rise_ms // 2
            held_pct = min(
                pcts[i] for i in during if i == down or (down < i and times[i] < half_way_ms)
            )
            run.pedal_pct = held_pct if held_pct < deepest_pct - 2 * tenth else deepest_pct
        del times[: during[-1]], pcts[: during[-1]]

    def _press_ms(self, down: int, rest_pct: int, deepest_pct: int) -> int:
        """How long the press took, from the readings on the way down to the one at `down`.

        Slow polling can only make the press seem quicker than it was.
        """
        times, pcts, travel_pct = self._times_ms, self._pcts, deepest_pct - rest_pct
        first = down
        while first and pcts[first - 1] > rest_pct + travel_pct // 10:
            first -= 1
        if first == down:
            return 0
        press_ms, seen_pct = times[down - 1] - times[first], pcts[down - 1] - pcts[first]
        if 3 * seen_pct >= travel_pct:
            press_ms = press_ms * travel_pct // seen_pct
        return max(press_ms, times[down] - times[first] - _POLL_MS)


def is_shallow(plan: Plan, run: Run) -> bool:
    """Whether the run's pedal read less than any floored pedal with its kind of sensor does."""
    half_scale = _FROM_ZERO_PCT < run.rest_pct <= _HALF_SCALE_PCT
    return 0 < run.pedal_pct * (2 if half_scale else 1) < plan["pedal_least_pct"]


def pedal_fault(plan: Plan, run: Run, runs: list[Run]) -> str:
    """Why the pedal keeps this run from counting, or "" if it does not."""
    if not run.pedal_pct:
        return ""
    # A depth that was reached twice, so that one false reading accuses nobody.
    known_pct = sorted(each.pedal_pct for each in runs)[-2:][0]
    travel_pct, known_travel_pct = run.pedal_pct - run.rest_pct, known_pct - run.rest_pct
    if 100 * travel_pct < plan["pedal_travel_pct"] * known_travel_pct:
        return "part_pedal"
    # An odd sensor must not bar a vehicle for good: the maker's top speed overrules it.
    if is_shallow(plan, run) and not plan.vehicle.top_rpm:
        return "part_pedal"
    return "too_slow" if run.press_ms > plan["press_max_ms"] else ""


def smoke_if_floored(plan: Plan, run: Run, runs: list[Run]) -> int:
    """A guess at the run's smoke, had the pedal as much travel as its kind can have."""
    if not run.pedal_pct:
        return run.peak_per_km
    most_pct = plan["pedal_most_pct"] if run.rest_pct > _HALF_SCALE_PCT else 100
    spare_pct = max([most_pct] + [each.pedal_pct for each in runs]) - run.pedal_pct
    gain_pct = plan["pedal_smoke_pct"] * spare_pct // max(1, run.pedal_pct - run.rest_pct)
    return run.peak_per_km * (100 + gain_pct) // 100
