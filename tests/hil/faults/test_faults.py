"""Faults on the wires: a few seeds, what a thousand have found, and that each check can fail."""

from dataclasses import replace

import pytest

from bench import fault_run, faults
from bench.fault_run import run_with, verdict_problems
from bench.faults import in_this_process as boot
from puc_core.procedure import Procedure
from puc_firmware.drivers.mqw50a import Mqw50a
from puc_firmware.journal import Journal
from puc_firmware.mil_line import MilLine
from puc_firmware.recorder import Recorder
from puc_firmware.spool import Spool
from puc_firmware.tachometer import Tachometer
from puc_hil.boards.firmware_process import BoardProcess
from puc_hil.boards.wires import Wires
from puc_hil.faults.kinds import Fault
from puc_hil.obd import ObdSpec
from puc_hil.scenarios import SCENARIOS
from puc_host.board.link import BoardLink
from testkit.local_board import Trial

SHORT = SCENARIOS["mil-on"]  # it is refused within seconds
SCOOTER = SCENARIOS["scooter-pass"]


def on(model, scenario):
    return scenario.on_instruments({"analyser": model, "opacimeter": "nht6"})


def failed_checks(scenario, *injected):
    return {check for check, _ in run_with(scenario, 0, list(injected), boot).problems}


@pytest.mark.parametrize("seed", [*range(0, 4), *range(20, 24), *range(52, 56)])
@pytest.mark.slow
def test_seeded_faults_do_no_harm(seed):
    assert faults.pair(seed, boot).problems() == []


@pytest.mark.parametrize(
    ("kind", "stage", "reason"),
    [
        ("reset_in_save", 0, "power_lost"),
        ("reset_in_save", 1, "power_lost"),
        ("reset_in_save", 2, "mil_on"),
        ("reset_in_save", 3, "mil_on"),
        ("reset_in_handover", 0, "mil_on"),
        ("reset_in_handover", 1, "mil_on"),
    ],
)
def test_a_reset_at_the_worst_moment_leaves_one_record(micropython, kind, stage, reason):
    fault = Fault("board", kind, stage=stage)
    run = run_with(
        SHORT, 0, [fault], lambda flash, config: BoardProcess(micropython, flash, "a", config)
    )
    assert (run.problems, run.struck) == ([], {fault.name})
    assert [result["reasons"] for result in run.results] == [[reason]]


def test_a_start_whose_answer_is_lost_is_followed_all_the_same():
    run = run_with(SHORT, 0, [Fault("to host", "silence", 0, 0.5)], boot)
    assert (run.problems, run.struck) == ([], {"to host: silence"})
    assert [result["reasons"] for result in run.results] == [["mil_on"]]


@pytest.mark.parametrize(("model", "poll", "flipped"), [("nha503", 1, 5), ("mqw511", 3, 1)])
def test_a_pump_that_noise_starts_between_tests_is_stopped(model, poll, flipped):
    trial = Trial(on(model, SHORT))
    turn, flips = trial.board.turn, [bytes([flipped])]

    def noisy_turn(*inputs):
        wires = turn(*inputs)
        return Wires(flips.pop()) if flips and wires.analyser == bytes([poll]) else wires

    for _ in range(1000):
        trial.rig.step()
    trial.board.turn, pumping = noisy_turn, []
    for _ in range(1000):
        trial.rig.step()
        pumping.append(trial.rig.analyser.pump_on)
    assert any(pumping)
    assert not pumping[-1]


@pytest.mark.parametrize("model", ["nha503_old", "mq550", "mqw511", "nha506"])
def test_a_zero_by_hand_that_is_confirmed_early_is_no_restart_with_the_lamp_unwired(model):
    assert Trial(on(model, SCENARIOS["lamp-by-eye"])).outcome == "pass"


def test_a_cold_engine_does_not_pass_by_losing_its_oil_temperature():
    trial = Trial(replace(SCOOTER, obd=ObdSpec(plugged_s=(0, 60))))
    assert "oil_cold" in trial.waited_for("warm_engine")
    assert trial.reasons == ["engine_cold"]


def test_a_planted_hang_is_found(monkeypatch):
    monkeypatch.setattr(fault_run, "_HUNG_S", 100)
    monkeypatch.setattr(Procedure, "feed", lambda *_: [])
    assert "hang" in failed_checks(SHORT)


@pytest.mark.parametrize(("owner", "name"), [(Tachometer, "rpm"), (BoardLink, "follow")])
def test_a_planted_exception_is_found(monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, lambda *_: 1 // 0)
    assert "traceback" in failed_checks(SHORT)


def test_a_planted_loss_of_a_record_is_found(monkeypatch):
    monkeypatch.setattr(Recorder, "recover", lambda _: None)
    assert failed_checks(SHORT, Fault("board", "reset", 3)) == {"record"}


def test_a_planted_doubling_of_a_record_is_found(monkeypatch):
    finish = Recorder.finish

    def renumbered(recorder, header, trace):
        place = {"number": recorder.journal.last + 1, "previous": recorder.journal.last_digest}
        return finish(recorder, header | place, trace)

    monkeypatch.setattr(Recorder, "finish", renumbered)
    assert failed_checks(SHORT, Fault("board", "reset_in_save", stage=2)) == {"record"}


@pytest.mark.parametrize(
    ("target", "bug", "words"),
    [
        ("puc_core.record.hmac_sha256", lambda *_: bytes(32), "seal"),
        (f"{Journal.__module__}.NO_PREVIOUS", "1" * 64, "follows another"),
        (f"{Spool.__module__}.Spool.add", lambda *_: None, "trace ends"),
    ],
)
def test_a_planted_break_of_seal_chain_or_replay_is_found(monkeypatch, target, bug, words):
    monkeypatch.setattr(target, bug)
    assert words in dict(reversed(run_with(SHORT, 0, [], boot).problems))["record"]


def test_a_planted_failure_to_stop_the_pump_at_boot_is_found(monkeypatch):
    start = Mqw50a.__init__

    def forgetful(driver, port):
        start(driver, port)
        driver._owed = []

    monkeypatch.setattr(Mqw50a, "__init__", forgetful)
    assert failed_checks(SCOOTER, Fault("board", "reset", 28)) == {"pump"}


@pytest.mark.slow
def test_a_planted_change_of_verdict_is_found(monkeypatch):
    clean = run_with(SHORT, 0, [], boot)
    monkeypatch.setattr(MilLine, "lit", lambda _, now_ms: now_ms < 5000)
    assert dict(verdict_problems(clean, run_with(SHORT, 0, [], boot))).keys() == {"verdict"}


def test_a_puff_lost_in_a_gap_is_not_averaged_into_a_pass():
    van = SCENARIOS["diesel-fail"]
    van = replace(van, engine=replace(van.engine, puff_per_m=2.1))

    def cut_the_line_for_the_fifth_puff(trial, live):
        if live["runs"] == 4 and live["instruction"] == "accelerate" and not cut_s:
            cut_s.append(trial.rig.now_s() + 0.9)
        for cable in trial.rig._cables:
            cable.plugged = not (cut_s and 0 < trial.rig.now_s() - cut_s[0] < 2.4)

    cut_s = []
    trial, clean = Trial(van, watch=cut_the_line_for_the_fifth_puff), Trial(van)
    assert trial.result["runs"][4]["role"] == "data_gap"
    assert trial.values["smoke_k_per_m"] == pytest.approx(clean.values["smoke_k_per_m"], abs=0.1)


def test_oil_that_is_first_read_while_measuring_still_has_to_be_warm():
    car = SCENARIOS["scooter-pass"].on_instruments({"analyser": "mq550", "opacimeter": "nht6"})
    late = replace(car, oil_c=20.0, obd=ObdSpec(plugged_s=(22, 999)))
    trial = Trial(late)
    assert (trial.reasons, trial.live[-1]["step"]) == (["engine_cold"], "idle")
