"""The firmware in this process, under CPython: quick enough for many seeds."""

import json
import tempfile
from pathlib import Path

from puc_firmware import config as board_config
from puc_firmware.controller import Controller
from puc_hil.boards.display_reader import Line
from puc_hil.boards.wires import Face, Wires
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from puc_hil.usb_port import RigPort
from puc_host.board.link import BoardLink
from puc_host.records.public_json import readable

KEY = bytes(range(32))
NOON_S = 1_797_661_800  # 2026-12-19 12:00 in India, when a new board had its leak test


class Port:
    def __init__(self):
        self.received = self.written = b""
        self.stalled = False
        self.connected = True

    def read(self):
        data, self.received = self.received, b""
        return data

    def write(self, data):
        if self.stalled or not self.connected:
            return 0
        self.written += data
        return len(data)

    def take(self):
        data, self.written = self.written, b""
        return data


class Storage:
    def __init__(self):
        self._temporary = tempfile.TemporaryDirectory()
        self.folder = self._temporary.name
        self.free = 1_000_000

    def free_bytes(self):
        return self.free


class Panel:
    """It keeps the rows as text, since CPython has no frame buffer to draw them in."""

    def __init__(self, face):
        self.held = 0
        self.present = True
        self.lines = [Line("")] * 8
        self._face = face

    def keys(self):
        return self.held

    def show(self, row, style, text):
        assert len(text) <= 16, text
        if self.present:
            self.lines[row] = Line("" if style in (2, 4) else text.rstrip(), style == 1)
        return self.present

    def signal(self, light, buzzing):
        self._face.light, self._face.buzzing = light, buzzing


class LocalBoard:
    id = "test"
    simulated = True
    reset_cause = "power_on"

    def __init__(self, key=KEY, config=None):
        self.config = board_config.parse(json.dumps(config or {}))
        self.face = Face()
        self.panel = Panel(self.face)
        self.clock_s = None  # it stands still
        self.probe_decic = 0
        self.storage = Storage()
        if key:
            Path(self.storage.folder, "key").write_bytes(key)
        leak_test = {"kind": "leak_test", "outcome": "pass", "time_s": NOON_S, "ref": "leak"}
        leak_test["values"] = {}
        Path(self.storage.folder, "checks").write_text(json.dumps({"leak_test": leak_test}))
        self.ports = Port(), Port(), Port(), Port()
        self.analyser, self.opacimeter, self.host, self.obd = self.ports
        self.controller = None
        self._ticks_ms, self._mil, self._pulses_us = 0, False, []

    def ticks_ms(self):
        return self._ticks_ms

    def pulses_us(self):
        return self._pulses_us

    def mil_lit(self):
        return self._mil

    def select(self, smoke):
        self.analyser.connected, self.opacimeter.connected = not smoke, smoke

    def set_testing(self, testing):
        pass

    def time_s(self):
        return self.clock_s

    def set_time_s(self, time_s):
        self.clock_s = time_s

    def oil_decic(self):
        return self.probe_decic

    def battery_mv(self):
        return 12_640

    def health(self):
        return {}

    def turn(self, ticks_ms, mil, wires, pulses_us, keys):
        self.panel.held = keys
        self._ticks_ms, self._mil, self._pulses_us = ticks_ms, mil, pulses_us
        for port, data in zip(self.ports, wires, strict=True):
            port.received = port.received + data if port.connected else b""
        self.controller = self.controller or Controller(self)
        self.controller.turn()
        return self.close()

    def reset(self):
        self.controller = None

    def close(self):
        return Wires(*(port.take() for port in self.ports))


def idle_link(board):
    """A link to a board that no vehicle is being tested on."""
    board.reset()
    rig = Rig(SCENARIOS["petrol-pass"], board)
    return BoardLink(RigPort(rig), rig.now_s)


class Trial:
    """One test on the rig. `watch(trial, live)` sees each live message."""

    def __init__(self, scenario, seed=0, watch=None, board=None, **order):
        self.board = board or LocalBoard(config=scenario.config())
        self.board.reset()  # a new rig's clock starts again
        self.rig = Rig(scenario, self.board, seed)
        self.live = []
        with RigPort(self.rig) as port:
            self.link = BoardLink(port, self.rig.now_s)
            for message in self.link.run_test(scenario.order() | order):
                if message["type"] == "live":
                    self.live.append(message)
                    if watch:
                        watch(self, message)
                    if message["needs_confirm"] and self.rig.driver.ready_to_confirm:
                        self.link.confirm(
                            message, not (message["is_question"] and self.rig.lamp_lit())
                        )
            for _ in range(250):
                self.rig.step()
            self.pump_left_on = self.rig.analyser.pump_on
        self.id = message["id"]
        self.result = readable(message["result"])
        self.outcome, self.reasons = self.result["outcome"], self.result["reasons"]
        self.values, self.findings = self.result["values"], self.result["findings"]

    def waited_for(self, step=None):
        return {live["waiting"] for live in self.live if step in (None, live["step"])}

    def seconds_in(self, *steps):
        times = [live["t_ms"] for live in self.live if live["step"] in steps]
        return (max(times) - min(times)) / 1000 if times else 0
