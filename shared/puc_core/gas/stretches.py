"""Which stretch of gas is judged, when there has been more than one."""

from puc_core.gas.window import Reading
from puc_core.plan import Plan


class Stretches:
    """Remembers the stretches that were steady, but broke off before they could be taken."""

    def __init__(self) -> None:
        self.best_broken: Reading | None = None  # the longest, or a later one that plainly fails
        self.broken_outside: Reading | None = None  # the latest one that plainly fails
        self.disagree = False

    def broke_off(self, reading: Reading) -> None:
        fails, held = reading.clear and reading.outside, self.best_broken
        if fails:
            self.broken_outside = reading
        overturns = bool(fails and held and not held.outside)
        self.disagree = self.disagree or overturns
        if held is None or overturns or reading.length_s > held.length_s:
            self.best_broken = reading


class LogStretches(Stretches):
    """Chooses which of a log's readings is judged.

    The first stands, as it would in a live test, unless the log later settles clearly over a limit.
    A warm reading replaces a cold one, and a full-strength one replaces a thin pass.
    """

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.chosen: Reading | None = None
        self._plan = plan
        self._broken_before: Reading | None = None  # it broke off ahead of the chosen one

    def settled(self, reading: Reading) -> None:
        held = self.chosen
        if held is None or self._is_sounder(reading, held):
            self.chosen, self._broken_before = reading, self.broken_outside
        elif bool(reading.outside) != bool(held.outside):
            self.disagree = True
            if reading.outside and reading.clear:
                self.chosen = reading

    def conclude(self, last: "Reading | None") -> "Reading | None":
        """The reading to judge, if any. `last` is one that the log's final second completed."""
        longest, failing = last or self.best_broken, self.broken_outside
        if self.chosen is None and longest:
            self.settled(longest)
        elif failing and failing is not self._broken_before:
            self.settled(failing)
        if failing and self.chosen and not self.chosen.outside:
            self.disagree = True
        return self.chosen

    def _is_sounder(self, reading: Reading, held: Reading) -> bool:
        stronger = held.thin and not (held.outside or reading.thin)
        return stronger or (self._is_cold(held) and not self._is_cold(reading))

    def _is_cold(self, reading: Reading) -> bool:
        totals = reading.totals()
        return totals.oil_decic < self._plan["warm_oil_decic"] * totals.oil_count
