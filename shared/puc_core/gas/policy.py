"""How patient the settle detector is in a live test. The policy for a log is in `log.py`."""

from puc_core.gas.window import Reading
from puc_core.plan import IDLE, Plan


class Thorough:
    """The policy that takes no quick readings: for the Type II test, and version 1 of the rules."""

    reads_early = False  # a gas that is clear of its limit may be read while it still moves
    awaits_flicker = True  # readings that never change are waited out, not judged
    excused: tuple[str, ...] = ()  # reasons that are never given for having no verdict

    def __init__(self, plan: Plan, test: str) -> None:
        self.plan = plan
        self.test = test
        self.travel_ms = plan["gas_delay_ms"]  # dropped while the gas passes through the hose
        self.shortest_s = plan["window_min_s"]

    def needs_confirming(self, reading: Reading, flickering: bool) -> bool:
        """Whether the reading has to stay steady for a few more seconds."""
        return True

    def least_wait(self, reading: Reading, window_s: int) -> tuple[int, int]:
        """The wait that this reading needs: ms of drawing exhaust, and s that it must span."""
        return self.full_wait() if reading.outside else (0, 0)

    def full_wait(self) -> tuple[int, int]:
        return self.plan["full_wait_ms"], self.plan["window_fail_s"]


class Quick(Thorough):
    """The policy that reads a vehicle as soon as it is clearly on one side of its limits."""

    reads_early = True

    def __init__(self, plan: Plan, test: str) -> None:
        super().__init__(plan, test)
        self.shortest_s = plan["clear_window_s"]
        if test == IDLE:
            self.travel_ms = plan["clear_delay_ms"]

    def needs_confirming(self, reading: Reading, flickering: bool) -> bool:
        return bool(reading.outside) or not flickering

    def least_wait(self, reading: Reading, window_s: int) -> tuple[int, int]:
        # No quick fail at high idle, where the hose may still hold the gas of idle.
        plain = self.test == IDLE and reading.lasting and window_s >= self.plan["clear_fail_s"]
        return (0, 0) if plain else super().least_wait(reading, window_s)


def for_live_test(plan: Plan, test: str) -> Thorough:
    return (Quick if plan.reads_clear_gas_early else Thorough)(plan, test)
