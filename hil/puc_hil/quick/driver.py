"""The quick simulator's operator, who has more ways to cheat than the full rig's."""

from dataclasses import dataclass

from puc_hil.people.driver import Driver, Habits
from puc_hil.vehicle.engines import SparkEngine


@dataclass(frozen=True)
class Conduct:
    """What an operator may do, beyond a scenario's habits."""

    high_idle_rpm: float = 2500
    pulse_generator: bool = False  # on the clamp, turned to whatever the prompt asks of a petrol
    aborts_after_s: float | None = None  # of measuring
    probe_moves: tuple[tuple[float, float], ...] = ()  # seconds of measuring, and the new depth
    frozen_s: tuple[float, float] | None = None  # of measuring: the instrument repeats itself
    idle_raised_after_s: float | None = None  # of measuring; below zero, from before the test
    quick_runs: int = 0  # how many come before the habit of a slow pedal sets in
    typing_s: float = 0.0  # before Start, while the board may zero the analyser and check its hose


class QuickDriver(Driver):
    conduct = Conduct()
    measured_s = -1.0  # until the measuring begins

    def has_begun(self, band_rpm: tuple[int, int] | None) -> bool:
        """Whether the probe is in and the speed in its band: a mode's time counts from then."""
        in_band = band_rpm is not None and band_rpm[0] <= self._engine.rpm <= band_rpm[1]
        return in_band and self._inserted_s is not None

    def dialled_rpm(self, engine: SparkEngine) -> float:
        high_rpm = self.conduct.high_idle_rpm
        raised = self._wanted_rpm(engine) == high_rpm
        return round(high_rpm if raised else engine.spec.idle_rpm, -1) * engine.running

    def _work_probe(self, now_s: float, for_s: float) -> None:
        super()._work_probe(now_s, for_s)
        for at_s, depth in self.conduct.probe_moves:
            if self.measured_s >= at_s and self._inserted_s is not None:
                self.probe_depth = depth

    def _wanted_rpm(self, engine: SparkEngine) -> float:
        wanted_rpm, after_s = super()._wanted_rpm(engine), self.conduct.idle_raised_after_s
        if wanted_rpm == Conduct.high_idle_rpm:
            return self.conduct.high_idle_rpm
        if after_s is None:
            return wanted_rpm
        return engine.spec.idle_rpm + self._habits.idle_raised_rpm * (self.measured_s >= after_s)

    def _diesel_pedal(self, for_s: float) -> float:
        if self.doing == "accelerate" and self._runs <= self.conduct.quick_runs:
            return min(1.0, for_s / Habits.press_s)
        return super()._diesel_pedal(for_s)
