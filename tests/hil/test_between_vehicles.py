"""The zero and the hose check, made while the next vehicle is entered."""

from dataclasses import replace

import pytest

from bench import queue
from puc_core import events
from puc_core.events import Sample
from puc_core.record import procedure_for
from puc_core.trace import read_trace
from puc_hil.instruments.analyser import AnalyserSpec
from puc_hil.instruments.gas_bench import BenchSpec
from puc_hil.people.driver import Hand
from puc_hil.quick import Conduct, simulate
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from puc_hil.usb_port import RigPort
from puc_host.board.link import BoardLink
from puc_host.common.errors import BoardRefusal
from testkit.local_board import LocalBoard

SCOOTER = SCENARIOS["scooter-pass"]


class Bay:
    def __init__(self, scenario=SCOOTER, **analyser):
        scenario = replace(scenario, analyser=AnalyserSpec(**analyser))
        self.board = LocalBoard(config=scenario.config())
        self.rig = Rig(scenario, self.board)
        self.link = BoardLink(RigPort(self.rig), self.rig.now_s)
        self.wait(5)

    def wait(self, seconds):
        until_s = self.rig.now_s() + seconds
        while self.rig.now_s() < until_s:
            self.link.listen()
        return self.link.ask("hello")["prepared"]

    def test(self):
        """The result, and the seconds from the start until the probe is asked for."""
        asked_s = None
        for message in self.link.run_test(self.rig.scenario.order()):
            if asked_s is None and message.get("step") in ("idle", "smoke"):
                asked_s = message["t_ms"] / 1000
            if message.get("needs_confirm") and self.rig.driver.ready_to_confirm:
                self.link.confirm(message)
        return message["result"], asked_s


@pytest.mark.parametrize("model", ["mqw50a", "nha503"])
@pytest.mark.parametrize("typing_s", [0.1, 6, 16, 50, 170])
@pytest.mark.slow
def test_the_test_takes_the_checks_over_wherever_they_have_got_to(model, typing_s):
    bay = Bay(model=model)
    assert bay.link.prepare() == "flushing"
    bay.wait(typing_s)
    result, asked_s = bay.test()
    unprepared = Bay(model=model)
    whole_s = unprepared.test()[1]
    assert (result["outcome"], bay.rig.analyser.zeroes) == ("pass", unprepared.rig.analyser.zeroes)
    assert asked_s < max(8, whole_s - typing_s + 2)
    assert typing_s < 1 or result["checked_ahead"]["residue_hc_ppm"] <= 20
    bay.wait(5)
    assert not bay.rig.analyser.pump_on


@pytest.mark.parametrize("model", ["mqw50a", "nha503"])
def test_the_analyser_is_told_the_fuel_all_the_same(model):
    bay = Bay(SCENARIOS["cng-pass"], model=model)
    bay.link.prepare()
    assert bay.wait(40) == "ready"
    assert bay.test()[0]["outcome"] == "pass"
    assert bay.rig.analyser._fuel == "cng"


def test_they_lapse_after_three_minutes_and_the_pump_stops():
    bay = Bay()
    bay.link.prepare()
    assert (bay.wait(185), bay.rig.analyser.pump_on) == ("ready", True)
    assert (bay.wait(15), bay.rig.analyser.pump_on) == ("", False)
    result, asked_s = bay.test()
    assert (bay.rig.analyser.zeroes, "checked_ahead" in result) == (2, False)
    assert asked_s > 18


def test_exhaust_ends_them_and_no_zero_is_made_until_it_has_gone():
    bay = Bay()
    bay.link.prepare()
    assert bay.wait(30) == "ready"
    bay.rig.driver.by_hand = Hand(pedal=0, probe_depth=0.1)
    assert (bay.wait(30), bay.rig.analyser.zeroes) == ("flushing", 1)
    bay.rig.driver.by_hand = None
    assert (bay.wait(35), bay.rig.analyser.zeroes) == ("ready", 2)


def test_a_probe_left_in_the_pipe_does_not_keep_the_pump_running():
    bay = Bay()
    bay.test()
    bay.rig.driver.by_hand = Hand(pedal=0, probe_depth=1)
    bay.link.prepare()
    assert (bay.wait(70), bay.rig.analyser.pump_on, bay.rig.analyser.zeroes) == ("", False, 1)


def test_a_zero_from_the_analysers_own_keys_ends_them():
    bay = Bay(model="nha503")
    bay.link.prepare()
    assert bay.wait(40) == "ready"
    bay.rig.analyser.operator_zero()
    assert bay.wait(20) == ""


@pytest.mark.parametrize(
    ("analyser", "reason"),
    [
        ({"bench": BenchSpec(residue_hc_ppm=30)}, "hc_residue"),
        ({"zero_fails": True}, "zero_failed"),
    ],
)
@pytest.mark.parametrize("typing_s", [5, 40])
def test_a_check_that_fails_still_bars_the_test(analyser, reason, typing_s):
    bay = Bay(**analyser)
    bay.link.prepare()
    bay.wait(typing_s)
    assert bay.test()[0]["reasons"] == [reason]


def test_an_analyser_that_is_zeroed_by_hand_is_left_alone():
    assert Bay(model="mq550").link.prepare() == ""


@pytest.mark.parametrize("typing_s", [5, 30])
def test_a_diesel_may_come_instead(typing_s):
    bay = Bay(SCENARIOS["diesel-fail"])
    bay.link.prepare()
    bay.wait(typing_s)
    assert (bay.test()[0]["outcome"], bay.rig.analyser.pump_on) == ("fail", False)


def test_a_start_that_is_refused_stops_the_pump():
    bay = Bay()
    bay.link.prepare()
    bay.wait(30)
    bay.board.storage.free = 0
    with pytest.raises(BoardRefusal, match="journal is full"):
        bay.test()
    assert (bay.wait(3), bay.rig.analyser.pump_on) == ("", False)


def _older(event):
    event.t_ms -= 200_000


def _dirty(event):
    event.hc_ppm = 21


def _on_exhaust(event):
    event.co2_mpct = 600


def _never_zeroed(event):
    event.flags &= ~events.ZEROING


@pytest.mark.parametrize("forge", [None, _older, _dirty, _on_exhaust, _never_zeroed])
def test_a_replay_checks_them_again(forge):
    run = simulate(SCOOTER, conduct=Conduct(typing_s=60))
    dates = {"calibration_due_s": 1, "leak_test_s": 0}
    header = run.header | {"time_s": 0, "instrument": run.header["instrument"] | dates}
    procedure = procedure_for(header)
    for event in read_trace(run.trace):
        before_the_probe = event.t_ms < (7000 if forge is _dirty else 0)
        if forge and isinstance(event, Sample) and before_the_probe:
            forge(event)
        procedure.feed(event)
    assert (procedure.result == run.header["result"]) == (forge is None)


def test_a_queue_moves_faster_than_under_version_2():
    now, before = (queue.lane("test", queue.version(number), 8) for number in (3, 2))
    assert sum(test.time_s for test in now) < 0.85 * sum(test.time_s for test in before)


def test_the_opacimeter_is_not_called_silent_for_having_been_off_the_line():
    bay = Bay()
    bay.test()
    states = set()
    for _ in range(40):
        bay.wait(0.05)
        states.add(bay.link.ask("hello")["opacimeter"])
    assert states == {"ready"}
