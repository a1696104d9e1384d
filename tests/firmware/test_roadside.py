"""The box with no host: an inspector reads its rows and presses its keys."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from puc_core import prompts
from puc_firmware.roadside import front
from puc_firmware.roadside.keys import Keys
from puc_hil.boards.firmware_process import BoardProcess
from puc_hil.boards.wires import BACK, DOWN, OK, UP
from puc_hil.people.inspector import Inspector
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from puc_hil.usb_port import RigPort
from puc_host.board.link import BoardLink
from puc_host.common.errors import BoardRefusal
from puc_host.records.verify import replay_problem
from testkit.local_board import KEY, NOON_S, LocalBoard, Trial, idle_link
from testkit.records import records_on

CAR, SCOOTER, VAN = (SCENARIOS[name] for name in ("petrol-pass", "scooter-pass", "diesel-fail"))
SETUP = {
    "time_s": NOON_S + 60,
    "operators": ["Inspector 7", "निरीक्षक 9"],
    "analyser": {"centre": "RTO-12", "instrument_serial": "G1", "calibration_due_s": NOON_S + 999},
    "opacimeter": {"centre": "RTO-12", "rules": "tap-115-116"},
}


def at_the_roadside(scenario=CAR, setup=SETUP, board=None):
    """Docked once, then switched off and carried out."""
    board = board or LocalBoard()
    if setup:
        idle_link(board).ask("setup", setup)
    board.reset()
    inspector = Inspector(Rig(scenario, board), lambda: board.panel.lines)
    inspector.wait(0.5)
    return board, inspector


def test_a_roadside_test_says_so_and_by_whom():
    board, inspector = at_the_roadside()
    assert inspector.look()[0].text == "PUC 12:01  12.6V"
    assert inspector.test(CAR.order()) == "PASS"
    assert board.face.light[1] > 0 == board.face.light[0]
    inspector.wait(0.3)
    shown = inspector.text()
    (made,) = records_on(board)
    assert f"CO % {made.fields['values']['idle_co_pct']:.2f}/0.30" in shown
    expected = {"roadside": True, "operator": "Inspector 7", "centre": "RTO-12"}
    expected |= {"mark": "MH12AB1234", "time_source": "board", "time_s": NOON_S + 60}
    assert {name: made.header[name] for name in expected} == expected
    assert made.header["result"]["not_checked"] == ["probe_depth"]
    assert replay_problem(made) is None


def test_the_display_is_enough_for_a_smoke_test_with_nothing_on_usb():
    board, inspector = at_the_roadside(VAN)
    board.host.stalled = True
    rig, words = inspector.rig, {v.split(", then")[0]: k for k, v in prompts.INSTRUCTIONS.items()}
    inspector.enter_vehicle(VAN.order())
    inspector.choose("Start")
    inspector.wait(0.5)
    beeped_for = set()
    while inspector.look()[0].inverse:
        text = inspector.text()
        told = [code for said, code in words.items() if said in text]
        if told:
            rig.driver.see({"instruction": told[0], "step": "smoke" * ("7/7" in text)}, rig.now_s())
        inspector.press(OK) if "OK when done" in text else inspector.wait(0.02)
        beeped_for |= set(told) if board.face.buzzing else set()
    inspector.wait(0.5)
    assert inspector.look()[0].text == "FAIL"
    assert "Smoke is over the limit" in inspector.text()
    assert {"accelerate", "release"} <= beeped_for
    board.host.stalled = False
    assert records_on(board)[0].header["rules"]["name"] == "tap-115-116"


def test_the_pixels_under_micropython(micropython, tmp_path):
    (tmp_path / "key").write_bytes(KEY)
    rig = Rig(SCENARIOS["mil-on"], BoardProcess(micropython, tmp_path, "sim"))
    with RigPort(rig):
        inspector = Inspector(rig)
        inspector.wait(0.5)
        assert inspector.look()[0].text == "Clock unset!"
        assert inspector.test(rig.scenario.order()) == "REFUSED"
        inspector.wait(0.5)
        assert "The engine warning lamp (MIL) is on" in inspector.text()


@pytest.mark.parametrize(
    ("vehicle", "kept"),
    [
        # BS III two-wheelers were made on both sides of March 2010, where the limits change.
        (SCOOTER.vehicle, SCOOTER.vehicle),
        (SCOOTER.vehicle | {"stage": "BS6"}, {"stage": "BS6", "stroke": 4}),
        (CAR.vehicle | {"fuel": "cng"}, {"stage": "BS4", "fuel": "cng"}),
    ],
)
def test_only_what_the_limits_depend_on_is_asked(vehicle, kept):
    board, inspector = at_the_roadside()
    inspector.enter_vehicle(CAR.order() | {"vehicle": vehicle})
    inspector.choose("Start")
    inspector.wait(1)
    inspector.press(BACK)
    assert "Stop the test?" in inspector.text()
    inspector.press(OK)
    (made,) = records_on(board)
    assert made.fields["reasons"] == ["operator_abort"]
    assert (
        made.header["vehicle"]
        == {"wheels": vehicle["wheels"], "fuel": "petrol", "outlets": 1} | kept
    )


def test_back_retraces_every_question():
    _, inspector = at_the_roadside()
    inspector.enter_vehicle(SCOOTER.order())
    titles = []
    while not titles or not titles[-1].startswith("PUC"):
        inspector.press(BACK)
        titles += [inspector.look()[0].text] * (titles[-1:] != [inspector.look()[0].text])
    assert titles[:-1] == [
        "Registration",
        "Year made",
        "Engine",
        "Emission stage",
        "Fuel",
        "Wheels",
    ]


def test_a_class_with_no_limits_is_said_to_have_none():
    _, inspector = at_the_roadside(setup={"analyser": {"rules": "tap-115-116"}})
    inspector.choose("Test a vehicle")
    inspector.sign_in("B7")
    for answer in ("4 or more", "Petrol", "BS VI"):
        inspector.choose(answer)
    assert "has no limits for a BS6 petrol" in inspector.text()
    inspector.press(OK)
    assert inspector.look()[0].text == "Emission stage"


def test_the_leak_test_is_due_and_can_be_made_at_the_roadside():
    tomorrow = {"time_s": NOON_S + 90_000, "operators": ["Inspector 7"]}
    _, inspector = at_the_roadside(SCOOTER, tomorrow)
    assert inspector.test(SCOOTER.order()) == "REFUSED"
    inspector.press(OK)
    inspector.choose("Leak test")
    assert inspector.attend() == "PASS"
    inspector.press(OK)
    assert inspector.test(SCOOTER.order()) == "PASS"


def test_a_name_that_the_font_lacks_is_sealed_whole():
    board, inspector = at_the_roadside(SCENARIOS["mil-on"])
    inspector.choose("Sign in")
    inspector.choose("2 ???????? 9")
    assert inspector.test(CAR.order()) == "REFUSED"
    assert records_on(board)[0].header["operator"] == "निरीक्षक 9"


def test_why_a_test_cannot_start_is_shown():
    _, inspector = at_the_roadside(board=LocalBoard(key=None))
    assert inspector.test(CAR.order()) == "Not started"
    assert "no key yet" in inspector.text()


def test_a_missing_display_stops_nothing_and_one_that_comes_back_is_painted_whole():
    board = LocalBoard()
    board.panel.present = False

    def plug_in(trial, live):
        board.panel.present = live["step"] == "high_idle"

    assert Trial(CAR, board=board, watch=plug_in).outcome == "pass"
    assert [line.text for line in board.panel.lines][:3] == ["PASS", "", "MH 12 AB 1234"]


def test_a_host_cannot_claim_the_roadside():
    assert "roadside" not in records_on(Trial(SCENARIOS["mil-on"], roadside=True).board)[0].header


@pytest.mark.parametrize(
    "mistake",
    [
        {"operators": "one"},
        {"operators": [7]},
        {"operators": ["a"] * 21},
        {"analyser": []},
        {"analyser": {"rules": "mine"}},
        {"opacimeter": {"calibration_due_s": "soon"}},
        {"time_s": -1},
    ],
)
def test_a_bad_setup_is_refused_and_changes_nothing(mistake):
    board = LocalBoard()
    link = idle_link(board)
    link.ask("setup", SETUP)
    with pytest.raises(BoardRefusal):
        link.ask("setup", {"time_s": NOON_S} | mistake)
    board.reset()
    link.ask("hello")
    assert board.controller.tester.profile.operators() == SETUP["operators"]
    assert board.clock_s == SETUP["time_s"]


def test_a_clock_that_went_back_is_recorded_once():
    board, lamp_on = LocalBoard(), SCENARIOS["mil-on"]
    for offset_s in (5000, 4900, 1000, 1100):
        board.clock_s = NOON_S + offset_s
        Trial(lamp_on, board=board)
    made = records_on(board)
    assert [each.fields["findings"] for each in made] == [[], [], ["clock_went_back"], []]
    assert (made[2].header["time_s"], made[2].header["last_test_s"]) == (
        NOON_S + 1000,
        NOON_S + 4900,
    )
    assert replay_problem(made[2]) is None


def test_every_prompt_fits_with_nothing_cut_off():
    for code, text in prompts.INSTRUCTIONS.items():
        shown = " ".join(row for _, row in front._prompt(code, "")).split()
        assert shown == text.replace(", then confirm", "").split()
    for code, text in prompts.WAITING.items():
        assert f"({text})" in " ".join(row for _, row in front._prompt("hold_idle", code))


def test_a_bouncing_key_is_one_press_and_a_held_one_repeats():
    def presses(levels):
        keys = Keys()
        return [key for at, held in enumerate(levels) if (key := keys.feed(held, 10 * at))]

    assert presses([OK, 0, OK, 0] + [OK] * 100 + [0, OK, 0, OK, 0]) == [OK]
    assert presses([UP] * 100) == [UP] * 7  # at 20 ms, then from 420 ms every 100
    assert presses([UP | DOWN] * 20 + [DOWN] * 20) == []


@settings(max_examples=25)
@given(st.lists(st.sampled_from([UP, DOWN, OK, OK, OK, BACK]), min_size=30, max_size=120))
def test_no_keys_upset_the_board(keys):
    board, inspector = at_the_roadside(replace(CAR, mil_line=False))
    for key in keys:
        inspector.press(key)
    link = BoardLink(RigPort(inspector.rig), inspector.rig.now_s)
    assert link.ask("hello")["board"] == "test"
    assert not any("firmware_fault" in each.fields["reasons"] for each in records_on(board))


def test_the_list_before_the_start_shows_the_class_and_the_live_speed():
    _, inspector = at_the_roadside(SCOOTER)
    inspector.enter_vehicle(SCOOTER.order())
    for setting, rpm in (("1/rev", 1500), ("2/rev", 750)):
        inspector.set("rpm", setting)
        inspector.wait(1)
        assert int(inspector.look()[3].text.split()[1]) == pytest.approx(rpm, rel=0.03)
    assert inspector.look()[1].text == "2W petrol BS3"


@pytest.mark.parametrize(("lamp", "ending"), [("healthy", "PASS"), ("on", "REFUSED")])
def test_ok_does_not_answer_for_the_lamp(lamp, ending):
    car = replace(CAR, mil_line=False, lamp=lamp)
    _, inspector = at_the_roadside(car)
    inspector.enter_vehicle(car.order())
    inspector.choose("Start")
    for _ in range(80):
        inspector.press(OK)
    assert "Is the engine warning lamp off?" in inspector.text()
    assert inspector.attend() == ending


def test_a_stray_back_hides_the_prompts_for_a_moment_only_and_the_result_can_be_recalled():
    _, inspector = at_the_roadside(SCOOTER)
    inspector.enter_vehicle(SCOOTER.order())
    inspector.choose("Start")
    inspector.wait(1)
    inspector.press(BACK)
    inspector.wait(5)
    assert "Stop the test?" not in inspector.text()
    assert inspector.attend() == "PASS"
    inspector.press(OK)
    inspector.choose("Last result")
    assert inspector.text().startswith("PASS TN09BK0356")


def test_an_unset_clock_does_not_lift_a_bar_that_needs_no_clock():
    board = LocalBoard()
    Trial(SCENARIOS["mil-on"], board=board, time_s=NOON_S)
    assert Trial(SCOOTER, board=board, calibration_due_s=NOON_S).reasons == ["calibration_overdue"]
    assert Trial(SCOOTER, board=board, calibration_due_s=NOON_S + 1).outcome == "pass"
    failed = {"kind": "leak_test", "outcome": "fail", "time_s": NOON_S, "ref": "x", "values": {}}
    board.controller.tester.checks.add(failed)
    assert Trial(SCOOTER, board=board).reasons == ["leak_test_failed"]
    assert [replay_problem(each) for each in records_on(board)] == [None] * 4
