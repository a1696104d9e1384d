"""The quick simulator against the full rig, and the fleet made of it."""

from dataclasses import replace
from itertools import pairwise
from statistics import fmean

import pytest

from puc_hil.fleet import CHEATS, FleetStation, Town
from puc_hil.quick import simulate
from puc_hil.quick.board import QuickBoard
from puc_hil.scenarios import SCENARIOS
from puc_host.records.board_keys import Keys
from puc_host.records.record import Record
from puc_host.records.verify import Verifier
from tests.hil.test_scenarios import ENDINGS, FINDINGS, Trial


def problems(board, sealed, folder):
    (folder / board.key_file).write_text(board.key.hex())
    verifier = Verifier(Keys(folder))
    found = [code for each in sealed for code, _ in verifier.problems(Record(each))]
    assert not verifier.unchecked_seals
    return found


@pytest.mark.parametrize("name", SCENARIOS)
def test_it_ends_as_the_full_rig_does_and_its_record_verifies(name, tmp_path):
    run, board = simulate(SCENARIOS[name]), QuickBoard("quick1")
    result = run.header["result"]
    assert (result["outcome"], result["reasons"]) == ENDINGS[name]
    assert set(FINDINGS.get(name, ())) <= set(result["findings"])
    sealed = [board.record(run, "MH 12 AB 1234", 1_790_000_000 + 600 * n) for n in range(2)]
    assert problems(board, sealed, tmp_path) == []
    assert Record(sealed[1]).fields["simulated"] is True


@pytest.mark.parametrize("name", ["petrol-fail-co", "scooter-pass", "diesel-fail"])
@pytest.mark.slow
def test_it_reads_what_the_full_rig_reads(name):
    # A clean vehicle is read in a few seconds, which do not even out its engine's wander.
    runs = [simulate(SCENARIOS[name], seed) for seed in range(3)]
    sealed = [QuickBoard("quick1").record(run, "", 1_790_000_000) for run in runs]
    quick = [Record(each).fields["values"] for each in sealed]
    full = [Trial(SCENARIOS[name], seed).values for seed in range(3)]
    shared = quick[0].keys() & {
        "idle_co_pct",
        "idle_hc_ppm",
        "idle_rpm",
        "smoke_k_per_m",
        "top_rpm",
    }
    assert len(shared) == 3
    for value in shared:
        means = [fmean(each[value] for each in tests) for tests in (quick, full)]
        assert means[0] == pytest.approx(means[1], rel=0.1)


def test_live_messages_come_once_a_second_and_change_nothing():
    run = simulate(SCENARIOS["petrol-pass"], 3, live=True)
    assert [each["t_ms"] for each in run.live] == list(range(1000, 1000 * len(run.live) + 1, 1000))
    assert run.live[-1]["step"] == "high_idle"
    assert run.trace == simulate(SCENARIOS["petrol-pass"], 3).trace
    assert run.trace != simulate(SCENARIOS["petrol-pass"], 4).trace


def test_it_refuses_what_it_cannot_simulate():
    with pytest.raises(ValueError, match="full rig"):
        simulate(replace(SCENARIOS["petrol-pass"], mishaps=((5.0, "freeze"),)))


def test_an_honest_station_gives_a_sound_chain_in_time_order_and_repeats(tmp_path):
    station, again = FleetStation("a", 1), FleetStation("a", 1, town=Town(1, None))
    tests = [station.next_test() for _ in range(25)]
    assert problems(station.board, [test.sealed for test in tests], tmp_path) == []
    for one, other in pairwise(tests):
        assert other.time_s >= one.time_s + one.run.duration_s
    assert again.next_test().sealed == tests[0].sealed


def test_no_station_meets_a_run_twice_however_small_the_town():
    station = FleetStation("a", 2, town=Town(2, variety=1))
    tests = [station.next_test() for _ in range(100)]
    assert len({test.mark for test in tests}) < len({test.run.trace for test in tests}) == 100


def test_an_unknown_cheat_is_refused():
    assert "bribery" not in CHEATS
    with pytest.raises(ValueError, match="no such cheat"):
        FleetStation("a", cheat="bribery")
