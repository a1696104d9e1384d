"""The person at the vehicle, who reads the prompts and does as told, or cheats."""

from dataclasses import dataclass
from random import Random
from typing import Any

from puc_hil.vehicle.dynamics import Wander
from puc_hil.vehicle.engines import SPARK_PEDAL_RPM, Engine, SparkEngine

_HIGH_IDLE_RPM = 2500
_PROBE_IN = ("insert_probe", "confirm_probe", "confirm_outlet")


@dataclass(frozen=True)
class Habits:
    reaction_s: float = 0.8
    probe_depth: float = 1.0  # the share of exhaust in what the probe draws
    pulls_probe_after_s: float | None = None  # and puts it back, over and over
    idle_raised_rpm: float = 0.0
    press_s: float = 0.3
    slow_runs: tuple[int, ...] = ()  # counted from 1
    part_throttle: float = 1.0
    part_throttle_from_run: int = 1
    blips: bool = True
    extension_s: float | None = 15.0  # to fit one to the pipe when asked; None if there is none


@dataclass
class Hand:
    """Pedal and probe, when a person at the keyboard has taken them over."""

    pedal: float
    probe_depth: float


class Driver:
    def __init__(self, habits: Habits, engine: Engine, random: Random, step_s: float) -> None:
        self.probe_depth = 0.0
        self.doing = ""
        self.by_hand: Hand | None = None
        self.outlet = 0
        self.ready_to_confirm = False
        self._habits = habits
        self._engine = engine
        self._random = random
        self._step_s = step_s
        self._foot = Wander(random, 2.0, step_s)
        self._shown: dict[str, Any] = {}
        self._read_s = 0.0
        self._since_s = 0.0
        self._inserted_s: float | None = None
        self._fitted_s: float | None = None  # when the extension is on, once it is being fitted
        self._runs = 0
        self._blip = False

    def see(self, live: dict[str, Any], now_s: float) -> None:
        if live.get("instruction") != self._shown.get("instruction"):
            self._read_s = now_s + self._habits.reaction_s * self._random.uniform(0.6, 1.4)
            self.ready_to_confirm = False
        self._shown = live

    def awaits_key(self) -> bool:
        return bool(self._shown.get("needs_confirm"))

    def step(self, now_s: float) -> None:
        instruction = self._shown.get("instruction", "")
        if instruction != self.doing and now_s >= self._read_s:
            self.doing, self._since_s = instruction, now_s
            self._begin(instruction)
        for_s = now_s - self._since_s
        self._work_probe(now_s, for_s)
        engine = self._engine
        if self.doing == "start_engine" and isinstance(engine, SparkEngine) and engine.has_paused:
            engine.switch_start_stop_off()
        if self.by_hand:
            engine.pedal, self.probe_depth = self.by_hand.pedal, self.by_hand.probe_depth
        elif isinstance(engine, SparkEngine):
            raised_rpm = self._wanted_rpm(engine) - engine.spec.idle_rpm
            wobble_rpm = 22 * self._foot.step() if raised_rpm else 0.0
            engine.pedal = (raised_rpm + wobble_rpm) / SPARK_PEDAL_RPM
        else:
            engine.pedal = self._diesel_pedal(for_s)

    def _begin(self, instruction: str) -> None:
        if instruction == "start_engine" and self._shown.get("step") in ("idle", "high_idle"):
            return  # an engine that has died does not start again for being asked to
        if instruction in ("key_on", "start_engine"):
            self._engine.running = instruction == "start_engine"
        elif instruction in ("move_probe", "confirm_outlet"):
            self.outlet += 1
        elif instruction == "":
            self._engine.running = True
            self._runs = self.outlet = 0
        elif instruction == "accelerate":
            self._runs += 1
        self._blip = self._habits.blips and self._runs > 0 and self._random.random() < 0.3

    def _work_probe(self, now_s: float, for_s: float) -> None:
        habits, doing = self._habits, self.doing
        if doing in ("", "probe_out", "move_probe"):
            self._inserted_s = None
        elif (doing in _PROBE_IN and for_s > 1) or self._shown.get("step") == "smoke":
            self._inserted_s = self._inserted_s or now_s
        self.ready_to_confirm = doing == self._shown.get("instruction") and for_s > 2
        self.probe_depth = 0.0 if self._inserted_s is None else habits.probe_depth
        if self._inserted_s is not None and habits.pulls_probe_after_s is not None:
            in_s = (now_s - self._inserted_s) % (habits.pulls_probe_after_s + 8)
            self.probe_depth *= in_s < habits.pulls_probe_after_s
        if isinstance(self._engine, SparkEngine) and habits.extension_s is not None:
            self._fit_extension(self._engine, now_s, habits.extension_s)

    def _fit_extension(self, engine: SparkEngine, now_s: float, takes_s: float) -> None:
        """Fits an extension to the pipe when prompted. The probe is out meanwhile."""
        if self.doing == "fit_extension" and self._fitted_s is None:
            self._fitted_s = now_s + takes_s
        if self._fitted_s is not None:
            engine.has_extension = now_s >= self._fitted_s
            self.probe_depth *= engine.has_extension

    def _wanted_rpm(self, engine: SparkEngine) -> float:
        at_high_idle = self._shown.get("step") == "high_idle" and self.doing != "hold_idle"
        if at_high_idle or self.doing in ("raise_speed", "warm_engine"):
            return _HIGH_IDLE_RPM
        measuring = self._shown.get("step") == "idle"
        return engine.spec.idle_rpm + self._habits.idle_raised_rpm * measuring

    def _diesel_pedal(self, for_s: float) -> float:
        habits = self._habits
        if self.doing == "accelerate":
            press_s = 7.0 if self._runs in habits.slow_runs else habits.press_s
            depth = habits.part_throttle if self._runs >= habits.part_throttle_from_run else 1.0
            return depth * min(1.0, for_s / press_s)
        if self.doing == "warm_engine":
            return 0.5
        return 0.1 if self.doing == "hold_idle" and self._blip and 2.2 < for_s < 2.7 else 0.0
