"""The driver against the rig's adapter and vehicle."""

import json
from dataclasses import replace
from random import Random

import pytest

from puc_core.events import OBD_ABSENT, OBD_INCOMPLETE, OBD_KM_SINCE_CLEARING, OBD_MIL, OBD_RPM
from puc_hil.obd import ObdSpec
from testkit.obd_socket import HARMLESS, Socket

BUSES = {"can11": "can11_500k", "can29": "can29_500k", "iso9141": "iso9141", "kwp": "kwp_fast"}
CODES = ("P0133", "U0100", "B0420", "C1234", "P0455")


@pytest.mark.parametrize("clone", [False, True])
@pytest.mark.parametrize("bus", BUSES)
def test_the_first_word_on_the_lamp_comes_with_all_the_facts(bus, clone):
    socket = Socket(
        bus=bus,
        clone=clone,
        codes=CODES,
        gearbox_codes=("P0700",),
        incomplete=("misfire", "catalyst"),
        km_with_mil=310,
        km_since_clearing=12,
        slow_vin=True,
    )
    while not socket.values(OBD_MIL):
        assert socket.run(0.02).now_ms < 20000
    facts = json.loads(json.dumps(socket.driver.facts))
    assert sorted(facts.pop("dtcs")) == sorted([*CODES, "P0700"])
    supported = "misfire fuel_system components catalyst evaporative o2_sensor o2_heater"
    assert facts == {
        "protocol": BUSES[bus],
        "mil": True,  # from the gearbox alone
        "dtc_count": 6,
        "readiness": {"supported": supported.split(), "incomplete": ["misfire", "catalyst"]},
        "km_with_mil": 310,
        "km_since_clearing": 12,
        "coolant_decic": 850,
        "oil_decic": 800,
        "vin": "MA1PUC0TEST000042",
    }
    told = [(kind, value) for kind, _, value in socket.signals]
    assert told == [(OBD_KM_SINCE_CLEARING, 12), (OBD_INCOMPLETE, 2), (OBD_MIL, 1)]
    assert (socket.driver.state(), socket.driver.oil_decic) == ("ready", 800)


@pytest.mark.parametrize("bus", ["can11", "kwp"])
def test_it_says_no_more_than_the_trace_needs(bus):
    socket = Socket(bus=bus, gearbox=True).run(60)
    assert all(5000 <= gap <= 5800 for gap in socket.gaps(OBD_MIL))
    assert 40 <= len(socket.values(OBD_RPM)) <= 58
    assert all(750 < rpm < 850 for rpm in socket.values(OBD_RPM))
    assert set(socket.values(OBD_MIL)) == {0}
    assert (socket.values(OBD_INCOMPLETE), socket.values(OBD_KM_SINCE_CLEARING)) == ([0], [8200])
    assert not socket.values(OBD_ABSENT)


@pytest.mark.parametrize(
    ("spec", "least_ms", "most_ms"),
    [
        ({}, 100, 200),
        ({"clone": True}, 100, 200),
        ({"gearbox": True, "bus": "can29"}, 100, 200),
        ({"bus": "iso9141"}, 251, 800),
    ],
)
def test_as_a_tachometer_it_asks_little_else(spec, least_ms, most_ms):
    socket = Socket(fast=True, diesel=True, incomplete=("boost", "catalyst"), **spec).run(55)
    gaps, heard = socket.gaps(OBD_RPM), socket.adapter.heard
    assert least_ms - 40 <= min(gaps) <= max(gaps) <= most_ms
    assert sum(gaps) / len(gaps) >= least_ms
    after = heard[heard.index("015C") + 6 :]
    assert [command for command in after if command[:4] != "010C"] == ["0101"] * 2
    assert ("010C1" in after) == ("clone" not in spec and "gearbox" not in spec)
    assert socket.driver.facts["readiness"]["incomplete"] == ["boost"]
    assert (socket.driver.facts["oil_decic"], socket.driver.oil_decic) == (800, 0)


def test_one_damaged_speed_leaves_no_hole():
    socket = Socket(fast=True).run(5).replace_once(b"410C", b"41C").run(3)
    assert 100 < max(socket.gaps(OBD_RPM)) <= 200


def test_what_a_vehicle_does_not_give_is_left_out():
    socket = Socket(bus="kwp", vin="", pids=(0x01, 0x05)).run(30)
    assert {*socket.driver.facts} == {
        *("protocol", "mil", "dtc_count", "dtcs", "readiness", "coolant_decic")
    }
    assert {kind for kind, _, _ in socket.signals} == {OBD_MIL, OBD_INCOMPLETE}
    assert "010C" not in socket.adapter.heard


def test_a_vehicle_with_no_word_on_its_lamp_still_gives_its_speed():
    socket = Socket(pids=(0x0C,)).run(30)
    assert (socket.values(OBD_ABSENT), socket.values(OBD_MIL)) == ([0], [])
    assert len(socket.values(OBD_RPM)) > 15


def test_no_adapter_is_told_once_and_one_plugged_in_late_is_found():
    socket = Socket(plugged_s=(20, 40)).run(19)
    assert (socket.driver.state(), socket.driver.facts) == ("silent", {})
    assert len(socket.signals) == 1
    assert socket.times(OBD_ABSENT)[0] <= 3000
    assert socket.run(20).driver.state() == "ready"
    assert socket.run(30).driver.state() == "silent"
    assert 40000 < socket.times(OBD_ABSENT)[-1] < 44000
    assert (len(socket.times(OBD_ABSENT)), socket.driver.oil_decic) == (2, 0)
    assert socket.driver.facts["vin"]


@pytest.mark.parametrize("bus", BUSES)
def test_the_ignition_comes_on_late_and_goes_off_again(bus):
    socket = Socket(bus=bus)
    socket.engine.key_on = socket.engine.running = False
    assert socket.run(5).driver.state() == "searching"
    assert (socket.run(25).driver.state(), socket.driver.facts) == ("no_vehicle", {})
    assert socket.times(OBD_ABSENT) == [pytest.approx(9200, abs=500)]
    socket.engine.key_on = True
    assert socket.run(25).values(OBD_MIL)[-1] == 0  # though the bulb is lit for its check
    socket.engine.key_on = False
    assert len(socket.run(10).times(OBD_ABSENT)) == 2
    assert len(socket.run(30).times(OBD_ABSENT)) == 2


@pytest.mark.parametrize("supply_dips", [False, True])
@pytest.mark.parametrize("bus", ["can11", "kwp"])
def test_cranking_at_any_moment_loses_nothing(bus, supply_dips):
    first_s = 2.4 if bus == "can11" else 8.4  # when the search has just ended
    for tenths in range(0, 45, 3):
        socket = Socket(bus=bus, lamp="on", crank_s=1.5)
        socket.engine.running = False
        socket.run(first_s + tenths / 10).engine.running = True
        was_ready = socket.driver.state() == "ready"
        if supply_dips:
            socket.adapter.restart()
        socket.run(22)
        assert socket.values(OBD_MIL)[-1] == 1
        assert len(socket.driver.facts) == 10
        assert not socket.values(OBD_ABSENT) or (supply_dips and not was_ready)
        assert socket.adapter.heard.count("ATH1") == 1 + supply_dips


def test_a_clone_that_cannot_search_is_told_the_protocol():
    socket = Socket(bus="kwp", clone=True, finds_protocol=False).run(40)
    assert (socket.driver.facts["protocol"], socket.values(OBD_MIL)[-1]) == ("kwp_fast", 0)


GEARBOX_LAMP = b"7E906410181040000\r"


@pytest.mark.parametrize(
    "instead",
    [
        b"7E90641018104000\r",
        b"7E9064101\r",
        b"7E9037F0178\r",
        b"7E906410101040000<DATA ERROR\r",
        b"7E906410101040000\r" * 40,
        b"STOPPED\r",
    ],
)
def test_a_reply_in_doubt_never_puts_the_lamp_out(instead):
    socket = Socket(gearbox_codes=("P0700",)).replace_once(GEARBOX_LAMP, instead, instead).run(12)
    assert socket.adapter.heard.count("0101") >= 3
    assert set(socket.values(OBD_MIL)) == {1}
    assert not socket.values(OBD_ABSENT)


def test_a_late_answer_is_not_taken_for_the_next():
    socket = Socket(bus="iso9141", km_since_clearing=7)
    socket.replace_once(b"SEARCHING", b"410C0D7B\r\r>SEARCHING").run(12)
    assert socket.adapter.heard.count("0100") == 1
    assert socket.values(OBD_KM_SINCE_CLEARING) == [7]
    assert 863 not in socket.values(OBD_RPM)


def test_a_lost_prompt_is_survived():
    socket = Socket().run(5).replace_once(b">", b"").run(10)
    assert max(socket.gaps(OBD_RPM)) > 2000
    assert socket.times(OBD_RPM)[-1] > 13500
    assert not socket.values(OBD_ABSENT)


def test_a_port_that_takes_a_byte_at_a_time():
    socket = Socket()
    socket.takes = 1
    assert len(socket.run(8).driver.facts) == 10


def test_a_new_code_is_fetched_and_their_number_is_bounded():
    socket = Socket().run(5)
    many = ObdSpec(codes=tuple(f"P{number:04}" for number in range(100, 140)), mil=True)
    socket.adapter._ecus._spec = many
    facts = socket.run(6).driver.facts
    assert (facts["dtc_count"], facts["dtcs"]) == (40, [*many.codes[:16]])
    assert socket.values(OBD_MIL) == [0, 1]


@pytest.mark.parametrize("end_s", [0.5, 3, 6.3, 12])
def test_the_next_vehicle_owes_nothing_to_the_last(end_s):
    first = ObdSpec(bus="iso9141", codes=CODES, mil=True)
    socket = Socket(**vars(first)).run(end_s)
    socket.driver.end()
    assert socket.run(0.02).outward == b""
    socket.adapter._ecus._spec = replace(first, codes=(), mil=False, vin="")
    socket.signals.clear()
    socket.driver.begin(socket.now_ms, False)
    assert (socket.driver.facts, socket.driver.oil_decic) == ({}, 0)
    facts = socket.run(20).driver.facts
    assert ("vin" in facts, facts["dtcs"], set(socket.values(OBD_MIL))) == (False, [], {0})
    assert not socket.values(OBD_ABSENT)


def test_between_tests_it_is_quiet_and_keeps_its_facts():
    socket = Socket().run(6.5)
    socket.driver.end()
    counts = len(socket.run(0.02).adapter.heard), len(socket.signals)
    assert (len(socket.run(30).adapter.heard), len(socket.signals)) == counts
    assert socket.driver.facts["vin"]


@pytest.mark.parametrize("seed", range(8))
def test_noise_neither_stops_it_nor_makes_it_send_anything_else(seed):
    random = Random(seed)
    socket = Socket(fast=seed % 2, bus=[*BUSES][seed // 2], codes=CODES, gearbox=True)

    def spoil(data):
        at = random.randrange(len(data) + 1)
        junk = random.choice([b"", b">", b"\r", b"0", b"ELM", random.randbytes(3)])
        return data[:at] + junk + data[at + 1 :] if data and random.random() < 0.1 else data

    sent, write = [], socket.write
    socket.spoil, socket.write = spoil, lambda data: sent.append(data.decode()) or write(data)
    socket.run(120, in_turn=False).spoil = lambda data: data
    socket.run(45, in_turn=False)
    assert all(text[-1] == "\r" and HARMLESS.fullmatch(text[:-1]) for text in sent)
    assert socket.times(OBD_MIL)[-1] > 140000


@pytest.mark.slow
def test_micropython_agrees_and_allocates_nothing_while_it_waits(on_micropython, tmp_path):
    socket = Socket(bus="can29", clone=True, gearbox_codes=CODES, slow_vin=True)
    heard = []
    socket.spoil = lambda data: heard.append(data.hex()) or data
    socket.run(15)
    (tmp_path / "heard.json").write_text(json.dumps(heard))
    theirs = on_micropython("replay_obd.py", tmp_path / "heard.json")
    assert theirs["facts"] == socket.driver.facts
    assert theirs["signals"] == [[*signal] for signal in socket.signals]
    assert theirs["idle_polls"] > 500
    assert theirs["idle_bytes"] < theirs["idle_polls"]  # one allocation is 16 or more
