"""Live smoke tests of awkward diesels, and the two witnesses against part throttle."""

from dataclasses import replace

import pytest

from puc_hil.obd.ecus import ObdSpec
from puc_hil.people.driver import Habits
from puc_hil.quick import simulate
from puc_hil.scenarios import SCENARIOS
from puc_hil.vehicle.engines import DieselEngine, DieselSpec

VAN = replace(SCENARIOS["diesel-pass"], habits=Habits())
SMOKY = SCENARIOS["diesel-fail"]
TRACTOR = SCENARIOS["tractor"]
UNDECLARED = replace(TRACTOR, vehicle={"wheels": 4, "fuel": "diesel", "stage": "BS3"})


def result_of(scenario, **changes):
    return simulate(replace(scenario, **changes)).header["result"]


def ending(scenario, **changes):
    result = result_of(scenario, **changes)
    return result["outcome"], result["reasons"] + result["findings"]


def test_a_tractor_with_no_top_speed_is_soon_told_what_to_enter():
    run = simulate(UNDECLARED, live=True)
    assert run.header["result"]["reasons"] == ["top_speed_needed"]
    assert "top_unknown" in {live["waiting"] for live in run.live}
    assert run.duration_s < 75


@pytest.mark.parametrize(
    "witness", [{"earlier_top_rpm": 1900}, {"obd": ObdSpec(pedal_pct=(15, 80))}]
)
def test_a_witness_stands_in_for_the_makers_top_speed(witness):
    assert ending(UNDECLARED, **witness) == ("pass", [])


def test_an_idle_above_the_band():
    assert ending(VAN, engine=DieselSpec(1600, 4200, 0.7)) == ("invalid", ["idle_too_fast"])


def test_an_engine_that_stops_and_will_not_start(monkeypatch):
    step = DieselEngine.step

    def dying(engine, now_s):
        engine.running = engine.running and now_s < 40
        step(engine, now_s)

    monkeypatch.setattr(DieselEngine, "step", dying)
    run = simulate(replace(VAN, mil_line=False), live=True)
    assert run.header["result"]["reasons"] == ["engine_stops"]
    assert run.live[-1]["waiting"] == "engine_stalled"


@pytest.mark.parametrize("ends_pct", [(14, 70), (20, 85), (0, 100), (7, 40)])
def test_an_honest_foot_on_any_pedal(ends_pct):
    engine, habits = DieselSpec(800, 4200, 0.3), Habits(press_s=0.6)
    result = result_of(VAN, engine=engine, habits=habits, obd=ObdSpec(pedal_pct=ends_pct))
    assert (result["outcome"], result["findings"]) == ("pass", [])
    assert {run["pedal_pct"] for run in result["runs"]} == {ends_pct[1]}
    assert all(run["press_ms"] <= 600 for run in result["runs"])


def test_a_pedal_that_never_moves_accuses_nobody():
    assert ending(VAN, obd=ObdSpec(pedal_pct=(15, 15))) == ("pass", [])


@pytest.mark.parametrize("habits", [Habits(part_throttle=0.5), Habits(press_s=2)])
def test_a_shallow_or_slow_press_does_not_count(habits):
    obd = ObdSpec(pedal_pct=(15, 80))
    assert ending(SMOKY, habits=habits, obd=obd) == ("invalid", ["pedal_not_floored"])


def test_a_depth_that_could_be_the_floor_is_noted_where_it_matters():
    cheat = {"engine": DieselSpec(800, 4200, 1.9), "obd": ObdSpec(pedal_pct=(15, 85))}
    assert ending(SMOKY, **cheat)[0] == "fail"
    assert ending(SMOKY, habits=Habits(part_throttle=0.8), **cheat) == ("pass", ["part_pedal"])


@pytest.mark.parametrize("out_s", [5, 30])
def test_pulling_the_adapter_out_is_noted(out_s):
    obd = ObdSpec(pedal_pct=(15, 80), plugged_s=(0, out_s))
    assert ending(SMOKY, habits=Habits(part_throttle=0.5), obd=obd) == ("pass", ["part_pedal"])


def test_part_throttle_shows_against_the_earlier_top_speed():
    habits = Habits(part_throttle=0.5)
    assert ending(SMOKY, habits=habits, earlier_top_rpm=4200) == ("pass", ["top_speed_fell"])


@pytest.mark.parametrize(("earlier_rpm", "findings"), [(900, []), (8400, ["top_speed_fell"])])
def test_a_wrong_earlier_top_speed_is_a_finding_at_most(earlier_rpm, findings):
    assert ending(VAN, earlier_top_rpm=earlier_rpm) == ("pass", findings)
