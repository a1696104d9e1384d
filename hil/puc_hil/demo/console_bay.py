"""The rig behind a console: vehicles come and go, and a person can take over or pull the cable."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import serial

from puc_hil.boards.wires import STEP_S
from puc_hil.people.driver import Hand
from puc_hil.rig import BOTTLE, FILTER_PER_M, Rig
from puc_hil.scenarios import SCENARIOS
from puc_hil.usb_port import RigPort
from puc_hil.vehicle.engines import SPARK_PEDAL_RPM, SparkEngine

_DEPTHS = {1.0: "in", 0.5: "half in", 0.0: "out"}
_NUDGE_RPM = 200
_MOST_LAG_S = 0.5


class Playground:
    """Lets the console's demo steer the rig.

    Only the thread that reads the port touches the rig. Other threads queue jobs for it.
    """

    def __init__(self, rig: Rig, speed: float) -> None:
        """`speed` is simulated seconds per real second, while no person is being waited for."""
        self._rig = rig
        self._speed = speed
        self._scenario = rig.scenario
        self._jobs: deque[Callable[[], None]] = deque(maxlen=100)
        self._hand: Hand | None = None
        self._plugged = True
        self._due_s = time.monotonic()

    def scenarios(self) -> dict[str, str]:
        return {name: scenario.description for name, scenario in SCENARIOS.items()}

    def choose(self, name: str) -> dict[str, Any]:
        """Drives up this scenario's vehicle, and returns the order that describes it."""
        self._scenario = SCENARIOS[name].on_instruments(self._scenario.config())
        self.before_job()
        return self._scenario.order()

    def before_job(self) -> None:
        self._hand = None
        self._jobs.append(lambda: self._rig.drive_up(self._scenario))

    def labels(self) -> dict[str, str]:
        """What the simulated bottle and filter say, for a propane factor of 0.5."""
        gases = {"co": BOTTLE.co_pct, "propane": 2 * BOTTLE.hc_ppm, "co2": BOTTLE.co2_pct}
        return {
            name: f"{value:g}" for name, value in (gases | {"pef": 0.5, "k": FILTER_PER_M}).items()
        }

    def press(self, key: str) -> None:
        """Acts on one of the demo's keys: hand, more, less, floor, probe or usb."""
        engine, hand = self._rig.engine, self._hand
        nudge = _NUDGE_RPM / SPARK_PEDAL_RPM if isinstance(engine, SparkEngine) else 0.25
        if key == "usb":
            self._plugged = not self._plugged
        elif key == "hand":
            self._hand = None if hand else Hand(engine.pedal, self._rig.driver.probe_depth)
        elif hand and key == "probe":
            self._hand = replace(hand, probe_depth={1.0: 0.5, 0.5: 0.0}.get(hand.probe_depth, 1.0))
        elif hand:
            pedals = {"more": hand.pedal + nudge, "less": hand.pedal - nudge}
            pedal = pedals.get(key, float(hand.pedal < 0.01))
            self._hand = replace(hand, pedal=min(1.0, max(0.0, pedal)))

    def hand_text(self) -> str:
        hand = self._hand
        if hand is None:
            return ""
        return f"pedal {hand.pedal:.0%}, probe {_DEPTHS.get(hand.probe_depth, 'part in')}"

    def now_s(self) -> float:
        return self._rig.now_s()

    def open_port(self) -> serial.SerialBase:
        if not self._plugged:
            until_s = time.monotonic() + 1
            while time.monotonic() < until_s:  # the board carries on by itself
                self._before_step(connected=False)
                self._rig.step()
            raise serial.SerialException("its USB cable is out")
        return RigPort(self._rig, self._before_step, closes_rig=False)

    def _before_step(self, connected: bool = True) -> None:
        if connected and not self._plugged:
            raise serial.SerialException("its USB cable is out")
        while self._jobs:
            self._jobs.popleft()()
        driver = self._rig.driver
        driver.by_hand = self._hand
        waiting = self._hand or not driver.doing or driver.awaits_key()
        now_s = time.monotonic()
        self._due_s = max(self._due_s, now_s - _MOST_LAG_S) + STEP_S / (
            1 if waiting else self._speed
        )
        time.sleep(max(0.0, self._due_s - now_s))
