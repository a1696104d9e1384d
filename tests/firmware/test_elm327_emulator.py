"""The driver against ELM327-emulator, which others wrote. Its licence keeps it an optional tool."""

import os
import shutil
import subprocess
import time

import pytest
import serial

from puc_core.events import OBD_ABSENT, OBD_INCOMPLETE, OBD_MIL, OBD_RPM
from puc_firmware.drivers.elm327 import Elm327


def find_emulator():
    if named := os.environ.get("ELM327_EMULATOR"):
        return named
    path = shutil.which("elm")  # also the name of a compiler
    said = path and subprocess.run([path, "-h"], capture_output=True, timeout=60).stdout
    return path if said and b"ELM327" in said else None


class Line:
    def __init__(self, port):
        self.read, self.write = lambda: port.read(256), port.write


@pytest.fixture
def read_from(tmp_path):
    """Runs the driver on a pseudo-terminal until it has sent so many signals of a kind."""
    program = find_emulator() if os.name == "posix" else None
    if not program:
        pytest.skip("needs a pty, and ELM327-emulator's `elm` on PATH or in ELM327_EMULATOR")

    def read(scenario, commands, kind, count):
        out = tmp_path / "out"
        out.touch()
        words = [program, "-s", scenario, "-b", out]
        deadline = time.monotonic() + 60
        with subprocess.Popen(words, cwd=tmp_path, stdin=subprocess.PIPE, text=True) as emulator:
            try:
                emulator.stdin.write("".join(f"{command}\n" for command in commands))
                emulator.stdin.flush()
                while "\n" not in out.read_text():
                    assert emulator.poll() is None
                    assert time.monotonic() < deadline
                    time.sleep(0.05)
                with serial.Serial(out.read_text().split()[0], 38400, timeout=0) as port:
                    return drive(Elm327(Line(port)), kind, count, deadline)
            finally:
                emulator.kill()

    return read


def drive(driver, kind, count, deadline):
    start, told = time.monotonic(), {}
    driver.begin(0, fast_rpm=True)
    while len(told.get(kind, ())) < count:
        assert time.monotonic() < deadline, (told, driver.facts)
        for signal in driver.poll(int(1000 * (time.monotonic() - start))):
            told.setdefault(signal.kind, []).append(signal.value)
        time.sleep(0.01)
    return driver, told


def test_its_car_is_read(read_from):
    driver, told = read_from("car", [], OBD_RPM, 10)
    assert (told[OBD_MIL], told[OBD_INCOMPLETE], OBD_ABSENT in told) == ([0], [0], False)
    assert len(set(told[OBD_RPM])) > 1
    facts = driver.facts
    assert (facts["protocol"], facts["dtcs"], len(facts["vin"])) == ("can11_500k", [], 17)
    assert "catalyst" in facts["readiness"]["supported"]


def test_its_car_with_the_lamp_on(read_from):
    answers = {
        "STATUS": "41 01 82 07 65 21",
        "GET_DTC": "43 02 01 71 04 20",
        "RPM": "41 0C 0C 80",
    }
    commands = [
        f'emulator.answer["{name}"] = "<header>7E8</header><size>{len(data.split()):02X}</size>'
        f'<data>{data}</data>"'
        for name, data in answers.items()
    ]
    driver, told = read_from("car", commands, OBD_RPM, 3)
    assert (told[OBD_MIL], told[OBD_INCOMPLETE], told[OBD_RPM]) == ([1], [2], [800] * 3)
    assert (driver.facts["dtc_count"], driver.facts["dtcs"]) == (2, ["P0171", "P0420"])


def test_its_two_wheeler_gives_a_speed_but_no_lamp(read_from):
    driver, told = read_from("mt05", [], OBD_RPM, 3)
    assert (told[OBD_ABSENT], OBD_MIL in told, "mil" in driver.facts) == ([0], False, False)


def test_its_car_with_the_ignition_off(read_from):
    driver, told = read_from("engineoff", [], OBD_ABSENT, 1)
    assert (told, driver.facts, driver.state()) == ({OBD_ABSENT: [0]}, {}, "no_vehicle")
