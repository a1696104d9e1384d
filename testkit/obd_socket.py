"""The ELM327 driver wired to the rig's adapter and vehicle."""

import re
from itertools import pairwise
from random import Random

from puc_firmware.drivers.elm327 import Elm327
from puc_hil.obd import ObdSpec
from puc_hil.obd.adapter import Adapter
from puc_hil.vehicle.engines import DieselEngine, DieselSpec, Mixture, SparkEngine, SparkSpec

HARMLESS = re.compile(r"AT(Z|E0|L0|S0|H1|SP0|TP[3-9]|DPN)|01[0-9A-F]{2}1?|03|0902")


class Socket:
    """Every run checks that the driver only read, and never spoke out of turn."""

    def __init__(self, fast=False, diesel=False, lamp="healthy", pedal=False, **spec):
        clean = Mixture(1, 0, 0)
        kind, engine = SparkEngine, SparkSpec("petrol", 800, clean, clean)
        if diesel:
            kind, engine = DieselEngine, DieselSpec(800, 4000, 1)
        self.engine = kind(engine, Random(1), 0.02, lamp, 80)
        self.adapter = Adapter(ObdSpec(**spec), Random(2))
        self.now_ms, self.signals = 0, []
        self.inward = self.outward = b""
        self.takes = 64
        self.spoil = lambda data: data
        self.driver = Elm327(self)
        self.driver.begin(0, fast, pedal)

    def read(self):
        data, self.inward = self.inward, b""
        return data

    def write(self, data):
        self.outward += data[: self.takes]
        return len(data[: self.takes])

    def run(self, seconds, in_turn=True):
        for _ in range(round(seconds * 50)):
            self.now_ms += 20
            self.engine.step(self.now_ms / 1000)
            self.adapter.step(self.now_ms / 1000, self.engine)
            self.inward += self.spoil(self.adapter.hear(self.outward))
            self.outward = b""
            self.signals += [(s.kind, self.now_ms, s.value) for s in self.driver.poll(self.now_ms)]
        if in_turn:
            assert all(HARMLESS.fullmatch(command) for command in self.adapter.heard)
            assert self.adapter.interruptions == 0
        return self

    def values(self, kind):
        return [value for found, _, value in self.signals if found == kind]

    def times(self, kind):
        return [t_ms for found, t_ms, _ in self.signals if found == kind]

    def gaps(self, kind):
        return [later - earlier for earlier, later in pairwise(self.times(kind))]

    def replace_once(self, old, *new):
        """The first replies that hold `old` arrive otherwise."""
        left = [*new]
        self.spoil = lambda data: data.replace(old, left.pop(0)) if left and old in data else data
        return self
