"""Whole tests, from the wires to a record that `puc verify` accepts."""

from contextlib import closing
from dataclasses import replace

import pytest

from puc_hil.boards.display_reader import read_lines
from puc_hil.boards.firmware_process import BoardProcess
from puc_hil.boards.wires import OK
from puc_hil.obd import ObdSpec
from puc_hil.people.inspector import Inspector
from puc_hil.scenarios import SCENARIOS
from testkit.pico_bay import Bay

VAN = SCENARIOS["diesel-pass"]


@pytest.fixture
def verified(cold_bay, puc):
    """Hands the one new record over, and returns its fields."""

    def take():
        (record,) = cold_bay.collect()
        answer = puc("verify --json --data", cold_bay.station.folder)
        assert (answer.status, answer.json["problems"]) == (0, [])
        assert answer.json["last_numbers"][record.board] == record.number
        assert record.fields["runtime"] == "micropython"
        return record.fields

    return take


@pytest.fixture
def wired(ports):
    """The scenario and the order's changes. A real board has no wire for pulses or lamp."""

    def wire(name):
        obd = ObdSpec() if not ports or "obd" in ports else None
        scenario = replace(SCENARIOS[name], obd=obd, mil_line=not ports)
        return scenario, {"rpm_source": "instrument"} if ports else {}

    return wire


def test_a_petrol_car_ordered_over_usb(bay, wired, verified):
    car, changes = wired("petrol-pass")
    bay.wait(3)  # until it has heard from the analyser
    *_, last = bay.attend(bay.start(car, typing_s=15, **changes))
    fields = verified()
    assert (fields["id"], fields["outcome"], fields["reasons"]) == (last["id"], "pass", [])
    assert fields["values"]["high_idle_rpm"] == pytest.approx(2500, abs=100)
    assert fields["values"]["lambda"] == pytest.approx(car.engine.high_idle.air_ratio, abs=0.005)
    assert fields["checked_ahead"]["zero_age_s"] > 10
    assert "leak_test" not in fields["not_checked"]
    if car.obd:
        assert fields["obd"]["vin"] == car.obd.vin


def test_a_smoky_diesel_ordered_over_usb(ports, bay, wired, verified):
    if not ports:
        pytest.skip("on the emulator, a diesel is tested from the keys")
    van, changes = wired("diesel-fail")
    list(bay.attend(bay.start(van, **changes)))
    assert verified()["outcome"] == "fail"


@pytest.fixture
def presses(micropython, tmp_path):
    """The keys that start the van's test, as found on a simulated board that has a display."""
    (tmp_path / "twin").mkdir()
    with closing(BoardProcess(micropython, tmp_path / "twin", "twin")) as twin:
        inspector, keys = Inspector(Bay(twin, tmp_path / "twin").rig), []
        press = inspector.press
        inspector.press = lambda key: (keys.append(key), press(key))
        inspector.wait(1)
        inspector.enter_vehicle(VAN.order())
        inspector.choose("Start")
    return keys


def patient_inspector(pico, rig):
    """Reads the display only once the board has painted it, and gives up after five minutes."""

    def step():
        assert rig.now_s() < 300, read_lines(pico.face.frame)
        rig.step()

    def look():
        while True:
            frame, rests = bytes(pico.face.frame), 0
            for _ in range(4):
                asleep_us = pico.asleep_us
                step()
                rests += pico.asleep_us > asleep_us
            # One rest is not enough: a dialog that has just loaded is painted only after it.
            if frame == pico.face.frame and rests > 2:
                return read_lines(frame)

    return Inspector(rig, look, step)


def test_a_diesel_van_started_from_the_keys(request, pico, bay, drawn, verified):
    bay.load(VAN)
    inspector = patient_inspector(pico, bay.rig)
    inspector.wait(1)
    if drawn:
        assert inspector.test(VAN.order()) == "PASS"
    else:
        for key in request.getfixturevalue("presses"):
            inspector.press(key)
        for message in bay.link.follow(bay.link.ask("hello")["testing"]):
            if message.get("needs_confirm") and bay.rig.driver.ready_to_confirm:
                inspector.press(OK)
        inspector.wait(0.1)
    red, green, blue = pico.face.light
    assert green > red == blue == 0
    fields = verified()
    assert (fields["outcome"], fields["roadside"]) == ("pass", True)
    assert (fields["mark"], fields["time_source"]) == (VAN.mark.replace(" ", ""), "board")
    assert fields["values"]["top_rpm"] == pytest.approx(VAN.engine.top_rpm, abs=60)
    assert fields["values"]["smoke_k_per_m"] == pytest.approx(VAN.engine.puff_per_m, abs=0.1)


def test_a_motorcycle_with_thin_exhaust_started_from_the_keys(pico, bay, drawn, verified):
    if not drawn:
        pytest.skip("it is driven by what the display shows")
    bike = SCENARIOS["bike-air-injection"]
    bay.load(bike)
    inspector = patient_inspector(pico, bay.rig)
    inspector.wait(1)
    assert inspector.test(bike.order()) == "PASS"
    fields = verified()
    assert (fields["findings"], "checked_ahead" in fields) == (["thin_sample"], True)
    assert bay.link.ask("status")["least_heap_free_bytes"] >= 64 * 1024


def test_a_lit_lamp_on_the_wire_refuses_the_test(pico, bay, verified):
    list(bay.attend(bay.start(SCENARIOS["mil-on"])))
    assert verified()["outcome"] == "refused"


def test_a_board_with_no_display_and_no_clock_still_tests(pico, cold_bay, verified):
    pico.has_display = pico.has_clock = False
    cold_bay.power_up()
    status = cold_bay.link.ask("status")
    assert (status["clock"], status["display"] == "ok") == ("absent", False)
    list(cold_bay.attend(cold_bay.start(SCENARIOS["scooter-pass"], time_s=None)))
    fields = verified()
    assert (fields["outcome"], fields["time_source"]) == ("pass", "unset")
