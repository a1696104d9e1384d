"""Installing, diagnosing, and what happens when host, power or processor fail."""

import json
import time
from dataclasses import replace
from itertools import pairwise

import pytest

from puc_core import __version__
from puc_hil.obd import ObdSpec
from puc_hil.people.inspector import Inspector
from puc_hil.scenarios import SCENARIOS

CAR = SCENARIOS["petrol-pass"]
WATCHDOG_S = 8.4  # the longest that an RP2040 can be set to


def abort(bay, ref):
    bay.link.abort()
    *_, last = bay.link.follow(ref)
    return last


def type_in(bay, line):
    """At MicroPython's prompt. Returns what it prints."""
    printed = bay.rig.step(line.encode() + b"\r")
    return printed + b"".join(bay.rig.step() for _ in range(50))


def test_the_install_says_what_it_loaded(bay, commissioned, drawn):
    hello, install = bay.link.ask("hello"), commissioned.install
    assert (hello["board"], hello["firmware"]) == (install["board"], __version__)
    assert hello["checks"]["leak_test"]["outcome"] == "pass"
    assert install["libraries"]["neopixel"] == "built_in"
    assert ("display will stay dark" in commissioned.warnings) == (not drawn)


def test_the_display_shows_the_menu_with_no_host(pico, cold_bay, drawn):
    pico.usb = "absent"
    inspector = Inspector(cold_bay.rig)
    inspector.wait(4)
    shown = inspector.text() if drawn else ""
    pico.usb = "reading"
    cold_bay.power_up()
    if not drawn:
        pytest.skip("the display was not tried: its driver needs MIP_INDEX")
    assert "Test a vehicle" in shown


def test_an_interrupted_install_is_run_again_and_keeps_journal_and_key(pico, bay):
    record_id = abort(bay, bay.start(CAR))["id"]
    key_id = bay.link.ask("hello")["key_id"]
    # An older firmware: some files differ, and one is no longer wanted.
    type_in(bay, "\x03")
    for name in ("link", "plan", "record", "trace", "units", "retired"):
        type_in(bay, f"open('/lib/puc_core/{name}.mpy', 'w').close()")
    erased = pico.flash_erases
    assert bay.install(until=lambda: pico.flash_erases >= erased + 3).returncode
    pico.cut_power()
    bay.wait(1)
    assert b"False" in type_in(bay, "import os; 'main.py' in os.listdir('/')")

    again = bay.install()
    assert again.returncode == 0, again.stderr
    written = json.loads(again.stdout)["written"]
    assert {"/lib/puc_core/units.mpy", "/main.py"} <= set(written)
    assert len(written) <= 6
    bay.outage_over()
    assert bay.link.ask("hello")["key_id"] == key_id
    assert [record.id for record in bay.collect()] == [record_id]


def test_an_install_during_a_test_is_refused_and_the_test_goes_on(bay):
    ref = bay.start(CAR)
    refused = bay.install()
    assert (refused.returncode, "busy with a test" in refused.stderr) == (2, True)
    assert bay.link.ask("hello")["testing"] == ref
    assert abort(bay, ref)["result"]["outcome"] == "aborted"
    bay.collect()


def test_a_host_that_stops_reading_does_not_stall_the_loop(pico, bay):
    bay.wait(6)  # until the watchdog is fed
    ref = bay.start(CAR)
    bay.wait(1)
    pico.usb = "stalled"
    pico.feeds_us.clear()
    bay.wait(10)
    # MicroPython gives up on a write after 500 ms, so one stall would show.
    assert len(pico.feeds_us) > 200
    assert max(after - at for at, after in pairwise(pico.feeds_us)) < 100_000
    pico.usb = "reading"
    assert abort(bay, ref)["result"]["outcome"] == "aborted"


@pytest.mark.parametrize("cause", ["watchdog", "power_on"])
def test_a_reset_during_a_test_leaves_an_aborted_record(pico, bay, cause):
    bay.start(CAR)
    bay.wait(8)
    if cause == "watchdog":
        pico.hang()
        bay.wait(WATCHDOG_S)
    else:
        pico.cut_power()
    bay.outage_over()
    assert (pico.boots, pico.watchdog_resets) == (2, cause == "watchdog")
    (record,) = bay.collect()
    assert (record.fields["outcome"], record.fields["reset_cause"]) == ("aborted", cause)
    assert bay.link.ask("status")["time_s"] == pytest.approx(bay.now_s(), abs=3)


def test_ctrl_c_gives_a_prompt_that_the_watchdog_leaves_alone(pico, bay):
    bay.wait(6)
    assert pico.watchdog_on
    type_in(bay, "\x03")
    bay.wait(2 * WATCHDOG_S)
    assert b"42" in type_in(bay, "6 * 7")
    assert (pico.boots, pico.watchdog_on) == (1, False)
    bay.rig.step(b"\x04")
    bay.outage_over()


def test_battery_and_oil_probe_are_read(pico, bay):
    pico.battery_v, pico.oil_c = 13.8, 71.5
    bay.wait(6)
    status = bay.link.ask("status")
    assert status["battery_mv"] == pytest.approx(13800, abs=20)
    assert status["oil_decic"] == 715


def examined(bay):
    bay.link.ask("setup", {"time_s": int(time.time())})  # the doctor goes by the PC's clock
    done = bay.device("doctor")
    return done.returncode, {
        each["part"]: each["state"] for each in json.loads(done.stdout)["checks"]
    }


def test_the_doctor_finds_what_is_wired(ports, bay, drawn):
    bay.load(replace(CAR, obd=ObdSpec()))
    _, states = examined(bay)
    wired = ["usb", "firmware", "key", "analyser", "opacimeter", "serial_lines"]
    wired += ["obd"] * (not ports or "obd" in ports)
    wired += ["tachometer", "clock", "battery", *["display"] * drawn] * (not ports)
    assert {part: states[part] for part in wired} == dict.fromkeys(wired, "ok")


def test_the_doctor_finds_a_flat_battery_and_a_missing_clock(pico, bay):
    pico.battery_v, pico.has_clock = 9.0, False
    status, states = examined(bay)
    assert (status, states["battery"]) == (1, "fault")
    assert states["clock"] != "ok"
