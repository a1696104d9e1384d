"""Whole tests with an OBD adapter, a lamp wire, both or neither."""

from dataclasses import replace

import pytest

from puc_hil.instruments.analyser import AnalyserSpec
from puc_hil.instruments.tachometer_pickup import PickupSpec
from puc_hil.obd import ObdSpec
from puc_hil.scenarios import SCENARIOS
from puc_host.records.verify import replay_problem
from testkit.local_board import LocalBoard, Trial
from testkit.records import records_on

CAR, VAN = SCENARIOS["petrol-pass"], SCENARIOS["diesel-pass"]
SCOOTER = replace(SCENARIOS["scooter-pass"], oil_c=80.0)
UNWIRED = replace(CAR, mil_line=False)
STORED = ObdSpec(codes=("P0420",), mil=True)


def replayed(trial):
    (made,) = records_on(trial.board)
    assert replay_problem(made) is None
    return made


@pytest.mark.parametrize(
    ("change", "outcome", "read_by"),
    [
        ({"obd": ObdSpec()}, "pass", ["line", "obd"]),
        ({"obd": STORED}, "refused", ["line", "obd"]),  # a timer lights the lamp at key-on only
        ({"mil_line": False, "obd": ObdSpec()}, "pass", ["obd"]),
        ({"mil_line": False, "obd": ObdSpec(gearbox_codes=("P0700",))}, "refused", ["obd"]),
        ({"mil_line": False}, "pass", ["operator"]),
        ({"mil_line": False, "lamp": "on"}, "refused", ["operator"]),
    ],
)
def test_how_the_lamp_was_read_is_recorded(change, outcome, read_by):
    trial = Trial(replace(CAR, **change))
    assert (trial.outcome, trial.result["mil_read_by"]) == (outcome, read_by)
    assert trial.reasons == ["mil_on"] * (outcome == "refused")
    assert ("mil_bulb" in trial.result["not_checked"]) == ("line" not in read_by)
    assert trial.findings == []
    replayed(trial)


def test_obd_overrules_an_operator_who_saw_no_lamp():
    late = replace(STORED, bus="iso9141", plugged_s=(30, 999))
    trial = Trial(replace(UNWIRED, lamp="removed", obd=late))
    assert (trial.reasons, trial.result["mil_read_by"]) == (["mil_on"], ["obd", "operator"])
    assert replayed(trial).header["obd"]["dtcs"] == ["P0420"]


def test_a_wire_that_the_order_denies_still_counts():
    assert Trial(replace(CAR, lamp="on"), mil_line=False).reasons == ["mil_on"]


def test_a_lamp_that_bars_nothing_is_a_finding():
    trial = Trial(replace(SCOOTER, obd=STORED))
    assert (trial.outcome, trial.findings) == ("pass", ["mil_lit"])


@pytest.mark.parametrize(
    ("obd", "cleared"),
    [
        (ObdSpec(incomplete=("catalyst",), km_since_clearing=49), True),
        (ObdSpec(incomplete=("catalyst",), km_since_clearing=50), False),
        (ObdSpec(km_since_clearing=20), False),
        (ObdSpec(incomplete=("catalyst", "o2_sensor"), pids=(0x01, 0x0C)), True),
        (ObdSpec(incomplete=("evaporative",), pids=(0x01, 0x0C)), False),
    ],
)
def test_codes_just_cleared(obd, cleared):
    assert Trial(replace(SCOOTER, obd=obd)).findings == ["codes_cleared"] * cleared


@pytest.mark.parametrize("bus", ["can11", "kwp"])
def test_speeds_that_agree_are_no_finding_even_in_free_acceleration(bus):
    assert Trial(replace(VAN, obd=ObdSpec(bus))).findings == []


def test_a_pulse_count_that_halves_the_speed_is_a_finding():
    wrong = replace(SCOOTER, obd=ObdSpec(), pickup=PickupSpec(pulses_per_two_revs=1))
    trial = Trial(wrong, pulses_per_two_revs=2)
    assert (trial.outcome, trial.findings) == ("pass", ["rpm_disagrees"])


def test_obd_as_the_tachometer():
    no_clamp = {"pickup": PickupSpec(missed=1, doubled=0), "mil_line": False}
    gas = Trial(replace(CAR, obd=ObdSpec("iso9141"), **no_clamp), rpm_source="obd")
    assert (gas.outcome, gas.values["high_idle_rpm"]) == ("pass", pytest.approx(2500, abs=60))
    quick = Trial(replace(VAN, obd=ObdSpec(), **no_clamp), rpm_source="obd")
    assert (quick.outcome, quick.values["top_rpm"]) == ("pass", pytest.approx(4200, abs=60))
    replayed(quick)
    slow = Trial(replace(VAN, obd=ObdSpec("iso9141"), **no_clamp), rpm_source="obd")
    assert (slow.outcome, slow.reasons) == ("invalid", ["obd_too_slow"])


def test_one_vehicles_facts_never_reach_the_next_record():
    board = Trial(replace(SCOOTER, obd=STORED)).board
    Trial(SCOOTER, board=board)
    first, second = records_on(board)
    assert first.header["obd"]["vin"] == STORED.vin
    assert "obd" not in second.header


def test_oil_from_the_boards_probe_or_from_obd():
    board = LocalBoard()
    board.probe_decic = 712
    assert Trial(SCENARIOS["scooter-pass"], board=board).values["idle_oil_c"] == 71.2
    cold = replace(CAR, oil_c=20.0, obd=ObdSpec())
    by_obd = Trial(replace(cold, analyser=AnalyserSpec("mq550")))  # it has no probe
    assert "oil_cold" in by_obd.waited_for("warm_engine")
    assert "oil_temperature" in Trial(cold, oil_probe=False).result["not_checked"]


def test_pulling_the_adapter_does_not_take_back_a_lit_lamp():
    trial = Trial(replace(UNWIRED, lamp="removed", obd=replace(STORED, plugged_s=(0, 5))))
    assert (trial.outcome, trial.reasons) == ("invalid", ["mil_not_read"])
    assert replayed(trial).header["obd"]["mil"] is True
