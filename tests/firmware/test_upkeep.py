"""Leak test, span check and filter check, and what they allow afterwards."""

from dataclasses import replace
from pathlib import Path

import pytest

from puc_hil.instruments.analyser import AnalyserSpec
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from puc_hil.usb_port import RigPort
from puc_host.board.link import BoardLink
from puc_host.common.errors import BoardRefusal
from puc_host.records.verify import replay_problem
from testkit.local_board import NOON_S, LocalBoard, Trial
from testkit.records import records_on

CAR, VAN = SCENARIOS["cng-pass"], SCENARIOS["diesel-pass"]
BOTTLE = {"co_mpct": 3500, "hc_ppm": 1000, "co2_mpct": 14_000}
DAY_S = 86_400


def check(board, kind, scenario=CAR, gain=1.0, abort=False, **fields):
    board.reset()
    rig = Rig(scenario, board)
    rig.analyser.gain = gain
    link = BoardLink(RigPort(rig), rig.now_s)
    ref = link.ask("check", {"kind": kind, "time_s": NOON_S + DAY_S} | fields)["ref"]
    for message in link.follow(ref):
        if message.get("needs_confirm") and rig.driver.ready_to_confirm:
            link.abort() if abort else link.confirm(message)
    for _ in range(100):
        rig.step()
    assert not rig.analyser.pump_on
    return message["check"]


def reasons(board, scenario=CAR, after_s=DAY_S + 1):
    return Trial(scenario, board=board, time_s=NOON_S + after_s).reasons


def test_gas_tests_need_a_leak_test_every_day_and_smoke_tests_do_not():
    board = LocalBoard()
    assert (reasons(board, after_s=DAY_S), reasons(board, VAN)) == ([], [])
    assert reasons(board) == ["leak_test_overdue"]
    assert check(board, "leak_test", abort=True)["outcome"] == "aborted"
    assert reasons(board) == ["leak_test_overdue"]
    assert check(board, "leak_test")["outcome"] == "pass"
    assert reasons(board) == []
    records = records_on(board)
    assert records[-1].fields["instrument"]["leak_test"] == "2026-12-20T12:00:00+05:30"
    assert [replay_problem(each) for each in records] == [None] * 5


def test_a_new_board_has_had_no_leak_test():
    board = LocalBoard()
    Path(board.storage.folder, "checks").unlink()
    assert reasons(board, after_s=0) == ["leak_test_overdue"]


def test_a_failed_leak_test_cancels_the_last_pass():
    board = LocalBoard()
    leaky = replace(CAR, analyser=AnalyserSpec(leaks=True))
    assert check(board, "leak_test", leaky, time_s=NOON_S)["reasons"] == ["leak_found"]
    assert reasons(board, after_s=60) == ["leak_test_overdue"]


def test_a_failed_span_check_bars_tests_until_one_passes():
    board = LocalBoard()
    failed = check(board, "span_check", gain=0.94, label=BOTTLE)
    assert failed["values"]["co_mpct"] == pytest.approx(0.94 * 3500, abs=30)
    assert (failed["limits"]["min_co_mpct"], failed["reasons"]) == (3325, ["out_of_tolerance"])
    assert (reasons(board, after_s=9), reasons(board, VAN)) == (["span_check_failed"], [])
    assert check(board, "span_check", gain=0.96, label=BOTTLE)["outcome"] == "pass"
    assert reasons(board, after_s=9) == []


@pytest.mark.parametrize(("label_per_km", "outcome"), [(1700, "pass"), (1590, "fail")])
def test_the_filter_check(label_per_km, outcome):
    board = LocalBoard()
    done = check(board, "filter_check", VAN, label={"k_per_km": label_per_km})
    assert (done["outcome"], done["values"]) == (outcome, {"k_per_km": 1700})
    assert reasons(board, VAN) == ([] if outcome == "pass" else ["span_check_failed"])


@pytest.mark.parametrize("kind", ["analyser_zero", "opacimeter_zero"])
def test_zeroing(kind):
    assert check(LocalBoard(), kind)["outcome"] == "pass"


@pytest.mark.parametrize("label", [{}, BOTTLE | {"co_mpct": 0}, BOTTLE | {"hc_ppm": "x"}, []])
def test_a_label_that_checks_nothing_is_refused(label):
    with pytest.raises(BoardRefusal):
        check(LocalBoard(), "span_check", label=label)
