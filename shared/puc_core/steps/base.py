"""What every step of a live test has in common."""

from puc_core.events import CONFIRM, Sample, Signal
from puc_core.sheet import Sheet


class Step:
    """One step of a live test.

    `sample` and `signal` take the events, and return True when the step is over. `stop` ends the
    whole test. `limit` names the threshold that is the step's time limit.
    """

    name = ""
    instruction = ""
    limit = "step_limit_ms"
    expiry_reason = ""
    needs_confirm = False
    is_question = False  # the operator may also answer no
    zeroed = True  # the instrument is past its warm-up and zero, and must stay so

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.plan = sheet.plan
        self.commands: list[str] = []
        self.waiting = ""
        self.progress_pct = 0
        self.band_rpm: tuple[int, int] | None = None
        self.stopped = False
        self._since_ms: int | None = None

    def enter(self) -> None:
        """Called as the step becomes the current one."""

    def sample(self, sample: Sample) -> bool:
        return False

    def signal(self, signal: Signal) -> bool:
        return False

    def expire(self) -> bool:
        """Called when the step's time limit has passed."""
        return self.stop(self.expiry_reason)

    def stop(self, reason: str) -> bool:
        self.sheet.void(reason)
        self.stopped = True
        return True

    def held(self, sample: Sample, obstacle: str, duration_ms: int, meanwhile: str = "") -> bool:
        """Whether `duration_ms` has passed with no obstacle. Call it with every sample.

        It also updates the progress, and shows the operator the obstacle, or else `meanwhile`.
        """
        self.waiting = obstacle or meanwhile
        if obstacle:
            self._since_ms, self.progress_pct = None, 0
            return False
        if self._since_ms is None:
            self._since_ms = sample.t_ms
        self.progress_pct = min(100, 100 * (sample.t_ms - self._since_ms) // duration_ms)
        return sample.t_ms - self._since_ms >= duration_ms

    def is_running(self, sample: Sample) -> bool:
        return sample.rpm >= self.plan["running_rpm"]


class Confirm(Step):
    """Waits for the operator to confirm something that no sensor can tell."""

    expiry_reason = "probe_not_confirmed"
    needs_confirm = True

    def __init__(self, sheet: Sheet, name: str, instruction: str, check: str = "") -> None:
        """`check` names a check of the instrument that the operator makes in its place."""
        super().__init__(sheet)
        self.name, self.instruction, self._check = name, instruction, check
        self.zeroed = not check

    def signal(self, signal: Signal) -> bool:
        if signal.kind == CONFIRM and self._check:
            self.sheet.confirmed.add(self._check)
        return signal.kind == CONFIRM
