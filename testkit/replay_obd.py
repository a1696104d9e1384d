"""Runs under MicroPython: gives the ELM327 driver what an adapter said in each 20 ms."""

import gc
import json
import sys

from puc_firmware.drivers.elm327 import Elm327


class Port:
    def __init__(self):
        self.data, self.written = b"", False

    def read(self):
        return self.data

    def write(self, data):
        self.written = True
        return len(data)


with open(sys.argv[1]) as file:
    steps = json.load(file)
port = Port()
driver = Elm327(port)
driver.begin(0, False)
signals, idle_polls, idle_bytes = [], 0, 0
gc.disable()
for step, data in enumerate(steps, 1):
    port.data, port.written = bytes.fromhex(data), False
    before = gc.mem_alloc()
    found = driver.poll(20 * step)
    if not data and not port.written:
        idle_bytes += gc.mem_alloc() - before
        idle_polls += 1
    signals += [[signal.kind, 20 * step, signal.value] for signal in found]
answer = {"idle_polls": idle_polls, "idle_bytes": idle_bytes}
print(json.dumps(dict(answer, facts=driver.facts, signals=signals)))
