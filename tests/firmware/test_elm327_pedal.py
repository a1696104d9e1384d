"""The driver reads the accelerator pedal of the rig's diesel."""

import pytest

from puc_core.events import OBD_ABSENT, OBD_PEDAL, OBD_RPM
from testkit.obd_socket import Socket


def diesel(**spec):
    return Socket(**{"diesel": True, "pedal": True, "pedal_pct": (20, 80), **spec})


def asked_a_second(socket, request):
    socket.run(12).adapter.heard.clear()
    return sum(command[:4] == request for command in socket.run(20).adapter.heard) / 20


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("pid", ["49", "4A", "5A"])
def test_a_press_is_told_at_once_and_a_steady_pedal_each_second(pid, fast):
    socket = diesel(fast=fast, pedal_pid=int(pid, 16)).run(10)
    assert set(socket.values(OBD_PEDAL)) == {20}
    assert all(1000 <= gap <= 1300 for gap in socket.gaps(OBD_PEDAL))
    socket.engine.pedal = 1
    assert socket.run(0.2).values(OBD_PEDAL)[-1] == 80
    assert socket.driver.facts["pedal_pid"] == pid


def test_a_creeping_pedal_is_told_in_steps_of_two():
    socket = diesel(pedal_pct=(0, 100)).run(5)
    for percent in range(1, 10):
        socket.engine.pedal = percent / 100
        socket.run(0.3)
    assert sorted(set(socket.values(OBD_PEDAL))) == [0, 2, 4, 6, 8]


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("spec", [{}, {"clone": True}, {"gearbox": True, "bus": "can29"}])
def test_over_can_there_is_time_for_pedal_and_speed(spec, fast):
    socket = diesel(fast=fast, **spec)
    assert 5 <= asked_a_second(socket, "0149") <= 10
    assert max(socket.gaps(OBD_RPM)) < (250 if fast else 1400)


@pytest.mark.parametrize("spec", [{"bus": "kwp"}, {"latency_s": 0.14}])
def test_on_a_slow_bus_the_tachometer_comes_first(spec):
    socket = diesel(fast=True, **spec)
    assert asked_a_second(socket, "0149") == 0
    assert "pedal_pid" not in socket.driver.facts
    # K-line gives three replies a second; speed, lamp and temperatures take half of them.
    assert asked_a_second(diesel(**spec), "0149") >= 1.5


@pytest.mark.parametrize("spec", [{"pedal": False}, {"pedal_pct": None}, {"pedal_pid": 0x11}])
def test_no_pedal_is_read_unless_wanted_and_given(spec):
    socket = diesel(**spec).run(10)
    assert not {"0111", "0149", "014A", "015A"} & {*socket.adapter.heard}
    assert (socket.driver.state(), socket.values(OBD_PEDAL)) == ("ready", [])


def test_a_pedal_that_stops_answering_leaves_the_speed_and_comes_back():
    socket = diesel(fast=True).run(5)
    socket.spoil = lambda data: data.replace(b"7E803414933", b"NO DATA")
    assert asked_a_second(socket, "0149") < 0.3
    assert max(socket.gaps(OBD_RPM)) < 250
    socket.spoil = lambda data: data
    assert asked_a_second(socket, "0149") > 5
    assert not socket.values(OBD_ABSENT)
