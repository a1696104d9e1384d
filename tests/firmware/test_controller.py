from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puc_core import link, record
from puc_core.gas.settle import Settler
from puc_firmware import controller
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from testkit.local_board import LocalBoard, Trial

CAR = SCENARIOS["petrol-pass"]
START = CAR.order() | {"type": "start", "ref": "a"}
STOP_PUMP = bytes.fromhex("02780383")


class Session:
    def __init__(self, scenario=CAR):
        self.board = LocalBoard()
        self.rig = Rig(scenario, self.board)
        self._decoder = link.Decoder()

    def say(self, message=None, seconds=0.2):
        data = self.rig.step(link.encode(message) if message is not None else b"")
        data += b"".join(self.rig.step() for _ in range(round(seconds * 50)))
        return self._decoder.feed(data)


def test_an_abort_stops_the_pump_and_frees_the_keys():
    def abort_at_idle(trial, live):
        if live["step"] == "idle":
            assert trial.rig.analyser.pump_on
            assert trial.rig.analyser.keys_locked
            trial.link.abort()

    trial = Trial(CAR, watch=abort_at_idle)
    assert (trial.outcome, trial.reasons) == ("aborted", ["operator_abort"])
    assert not trial.pump_left_on
    assert not trial.rig.analyser.keys_locked


def test_a_bug_ends_the_test_as_an_error_and_stops_the_pump(monkeypatch):
    monkeypatch.setattr(Settler, "feed", lambda *_: 1 // 0)
    trial = Trial(CAR)
    assert (trial.reasons, trial.pump_left_on) == (["firmware_fault"], False)


@pytest.mark.parametrize("way_out", [KeyboardInterrupt, MemoryError])
def test_leaving_the_loop_stops_the_pump(way_out):
    class Doomed(LocalBoard):
        def wait(self):
            raise way_out

        def close(self):
            self.last_words = self.analyser.take()

    board = Doomed()
    with pytest.raises(way_out):
        controller.run(board)
    assert STOP_PUMP in board.last_words


def test_a_pump_left_running_by_a_reset_is_stopped():
    session = Session()
    session.rig.analyser.pump_on = True
    session.say(seconds=1)
    assert not session.rig.analyser.pump_on


def test_the_pump_is_stopped_when_the_cable_comes_back():
    session = Session(replace(CAR, mishaps=((5, "unplug"), (100, "replug"))))
    assert session.say(START, seconds=100)[-1]["result"]["reasons"] == ["instrument_silent"]
    assert session.rig.analyser.pump_on
    session.say(seconds=40)
    assert not session.rig.analyser.pump_on


def test_the_test_goes_on_while_the_host_does_not_read():
    session = Session()
    assert session.say(START, seconds=58)[-1]["step"] == "high_idle"
    session.board.host.stalled = True
    assert session.say(seconds=120) == []
    session.board.host.stalled = False
    messages = session.say()
    assert [message["type"] for message in messages] == ["live", "result"]
    assert messages[-1]["result"]["outcome"] == "pass"


def test_a_repeated_start_is_harmless_and_another_is_refused():
    session = Session()
    session.say(START, seconds=5)
    assert session.say(START, seconds=1)[-1]["t_ms"] > 5000
    errors = [m["text"] for m in session.say(START | {"ref": "b"}) if m["type"] == "error"]
    assert errors == ["a test is running"]


def test_keys_meant_for_another_test_or_step_do_nothing():
    session = Session(SCENARIOS["diesel-pass"])
    live = session.say(SCENARIOS["diesel-pass"].order() | {"type": "start", "ref": "a"}, 30)[-1]
    session.say({"type": "abort", "ref": "old"})
    assert session.say({"type": "confirm", "ref": "a", "index": 0}, 1)[-1]["step"] == "place_probe"
    assert (
        session.say({"type": "confirm", "ref": "a", "index": live["index"]}, 1)[-1]["step"]
        == "smoke"
    )


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-9, 9) | st.text(max_size=300),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=2)
    ),
    max_leaves=4,
)
FIELDS = ["type", "ref", "rules", "vehicle", "type_ii", "rpm_source", "pulses_per_two_revs"]
FIELDS += ["mark", "time_s", "calibration_due_s", "warnings"]
TRAITS = ["wheels", "fuel", "stage", "stroke", "made", "outlets", "idle_band_rpm", "self"]


@given(st.sampled_from(FIELDS + TRAITS), JSON)
def test_the_board_distrusts_its_host(field, value):
    change = {field: value} if field in FIELDS else {"vehicle": CAR.vehicle | {field: value}}
    session = Session()
    assert session.say(START | change)[0]["type"] in ("error", "started")
    assert "hello" in [message["type"] for message in session.say({"type": "hello"})]


@pytest.mark.parametrize("steps", range(26))
def test_a_smoke_test_straight_after_a_gas_test_leaves_no_pump_running(steps):
    session = Session(SCENARIOS["scooter-pass"])
    session.say(session.rig.scenario.order() | {"type": "start", "ref": "a"}, 20 + steps / 50)
    assert session.rig.analyser.pump_on
    session.say({"type": "abort", "ref": "a"}, 0)
    session.say(SCENARIOS["diesel-pass"].order() | {"type": "start", "ref": "b"}, 2)
    assert not session.rig.analyser.pump_on


def test_a_save_that_finds_no_memory_is_tried_again(monkeypatch):
    seal, failures = record.seal, [MemoryError()]

    def seal_at_the_second_try(*parts):
        if failures:
            raise failures.pop()
        return seal(*parts)

    monkeypatch.setattr(record, "seal", seal_at_the_second_try)
    assert Session().say(START, seconds=100)[-1]["result"]["outcome"] == "pass"
    assert not failures
