"""Vehicles with several modules, broken frames, and an adapter that loses its settings."""

import pytest

from puc_core.events import OBD_ABSENT, OBD_MIL, OBD_PEDAL, OBD_RPM
from puc_firmware.protocols.elm327 import parse
from testkit.obd_socket import HARMLESS, Socket

ENGINE_OFF, ENGINE_ON = "7E80641010007E500", "7E80641018207E500"
GEARBOX_OFF, GEARBOX_ON = b"7E906410100040000\r", b"7E906410181040000\r"
BROKEN_LAMPS = ["7E9064101", "7E90641018104000", "7E9024101", "7E926410181040000", "7E90641G1"]


def says(request, lines):
    return parse(lines.replace(" ", "\r").encode() + b"\r>", request)


@pytest.mark.parametrize(
    "lines",
    [
        "18DAF1020441311000 18DAF1110441310009 18DAF11E0441312000",
        "486B01413110 486B1041310009",
        "84F10141311000 84F11241310009",
        "18DAF11D0441311000 18DAF10E0441310009",
        "18DAF1010441 18DAF1100441310009 18DAF1282700000000000000",
        "01311 18DAF11D0441310009",
        "7E81008490201414243 7E80441310009",
    ],
)
def test_in_one_reply_the_address_tells_the_engine(lines):
    assert says("0131", lines) == {"km_since_clearing": 9}


@pytest.mark.parametrize(
    "engine", ["044131", "04413100F", "03413100", "2100000000000000", "1009413100"]
)
def test_no_module_stands_in_for_an_engine_whose_frame_is_broken(engine):
    assert [*says("0131", f"18DAF1010441311000 18DAF110{engine}")] == ["error"]
    assert [*says("0131", f"18DAF11D0441311000 18DAF10E{engine}")] == ["error"]


def test_nor_for_its_vin():
    other = "7E910144902014D4131 7E92150554330544553 7E92254303030303432"
    assert says("0902", other) == {"vin": "MA1PUC0TEST000042"}
    assert says("0902", other + " 7E810144902014D4131") == {"error": "incomplete reply"}


@pytest.mark.parametrize("broken", BROKEN_LAMPS)
def test_beside_a_broken_answer_on_stands_and_off_does_not(broken):
    lit = says("0101", f"{broken} {ENGINE_ON}")
    assert (lit["mil"], lit["dtc_count"], lit["partial"]) == (True, 2, True)
    assert [*says("0101", f"{broken} {ENGINE_OFF}")] == ["error"]


@pytest.mark.parametrize("stray", ["7EC2400000000000000", "7EC100962F190010203"])
@pytest.mark.parametrize("engine", [ENGINE_OFF, ENGINE_ON])
def test_a_frame_of_another_conversation_changes_nothing(engine, stray):
    assert says("0101", f"{engine} {stray}")["mil"] == (engine == ENGINE_ON)


def test_an_orphan_in_place_of_the_engines_lamp_is_not_off():
    assert [*says("0101", "7E906410100040000 7E82100000000000000")] == ["error"]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("7E80443010133 7E91008430307000701", {"dtcs": ["P0133"], "partial": True}),
        ("7E8024300 7E91008430307000701", {"error": "incomplete reply"}),
        ("7E8024300 7E90443020700", {"error": "damaged reply"}),
        ("7E8024300 7E92107020000000000", {"dtcs": [], "partial": True}),
        # With headers off, two long lists at once must not be spliced.
        ("008 0:430301330300 008 0:430307000701 1:0420 1:0702", {"error": "incomplete reply"}),
    ],
)
def test_a_list_of_codes_that_may_lack_some_says_so(lines, expected):
    assert says("03", lines) == expected


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize(
    "spec",
    [
        {"bus": "can29", "modules": (0x01, 0x07, 0xEF), "orphan_from": 0x60},
        {"bus": "can29", "modules": (0x01, 0x10), "engine_address": 0x0E},
        {"bus": "can11", "modules": (0x01,), "orphan_from": 0x60},
    ],
)
def test_every_figure_is_the_engines_wherever_it_is(spec, fast):
    socket = Socket(fast, True, pedal=True, pedal_pct=(20, 80), km_since_clearing=4, **spec).run(15)
    facts = socket.driver.facts
    assert (facts["km_since_clearing"], facts["km_with_mil"], facts["coolant_decic"]) == (4, 0, 850)
    assert (facts["vin"], facts["dtcs"]) == ("MA1PUC0TEST000042", [])
    assert {round(rpm, -2) for rpm in socket.values(OBD_RPM)} == {800}
    assert (set(socket.values(OBD_PEDAL)), set(socket.values(OBD_MIL))) == ({20}, {0})
    assert "010C1" not in socket.adapter.heard
    assert not socket.values(OBD_ABSENT)


def test_with_no_word_on_monitors_the_engine_has_the_most_pids():
    ranks = {}
    parse(b"7E806410080100000\r7E9064100BE3FA813\r>", "0100", ranks)
    assert parse(b"7E804410C0000\r7E904410C0FA0\r>", "010C", ranks) == {"rpm_milli": 1_000_000}
    assert parse(b"7E804410C0000\r>", "010C", ranks) == {"error": "incomplete reply"}


@pytest.mark.parametrize("instead", [b"", b"7E92100000000000000\r", b"7E9064141\r"])
def test_a_module_that_lit_the_lamp_cannot_put_it_out_by_going_missing(instead):
    socket = Socket(gearbox_codes=("P0700",)).run(6)
    socket.spoil = lambda data: data.replace(GEARBOX_ON, instead)
    assert set(socket.run(40).values(OBD_MIL)) == {1}
    assert (socket.values(OBD_ABSENT), socket.driver.facts["mil"]) == ([0], True)


def test_a_module_that_goes_with_the_lamp_off_is_missed_once():
    socket = Socket(gearbox=True).run(6)
    socket.spoil = lambda data: data.replace(GEARBOX_OFF, b"")
    told = [kind for kind, _, _ in socket.run(15).signals if kind in (OBD_MIL, OBD_ABSENT)]
    assert told[:3] == [OBD_MIL, OBD_ABSENT, OBD_MIL]


def test_codes_are_asked_for_again_when_some_were_lost():
    socket = Socket(codes=("P0133",), gearbox_codes=("P0700",))
    socket.replace_once(b"7E90443010700", b"7E904430107").run(8)
    assert sorted(socket.driver.facts["dtcs"]) == ["P0133", "P0700"]


@pytest.mark.parametrize("text", ["LV RESET\r\r>", "ERR94\r\r>", "LV RESET\r"])
@pytest.mark.parametrize("bus", ["can29", "kwp"])
def test_a_brown_out_at_any_moment_loses_nothing(bus, text):
    for at_s in (0.5, 0.94, 1.1, 2, 2.7, 3, 5.5, 8.6, 9.7, 11, 14.3):
        socket = Socket(bus=bus, modules=(1,), mil=True, brown_outs_s=(at_s,), brown_out_text=text)
        socket.run(at_s - 0.02).adapter.heard.clear()
        socket.run(16, in_turn=False)
        # A request that crosses the news keeps the adapter busy, and the next ATZ loses its A.
        assert all(HARMLESS.fullmatch(text) or text == "TZ" for text in socket.adapter.heard)
        assert "ATH1" in socket.adapter.heard
        assert socket.times(OBD_MIL)[-1] > 1000 * at_s
        assert (set(socket.values(OBD_MIL)), socket.values(OBD_ABSENT)) == ({1}, [])
        assert socket.driver.facts["km_since_clearing"] == 8200


def test_a_brown_out_that_goes_unheard_shows_in_the_missing_headers():
    socket = Socket(bus="can29", modules=(1,), brown_outs_s=(6,), brown_out_text="").run(25)
    assert socket.adapter.heard.count("ATH1") == 2
    assert socket.times(OBD_RPM)[-1] > 23000
    assert min(socket.values(OBD_RPM)) > 700


def test_an_adapter_that_keeps_browning_out_is_absent():
    socket = Socket(brown_outs_s=tuple(range(2, 20, 2))).run(19)
    assert (socket.values(OBD_ABSENT), socket.values(OBD_MIL)) == ([0], [])


def test_a_vin_beside_other_answers_is_still_text():
    vin = b"014\r0: 49 02 01 31 54 45\r1: 53 54 56 45 48 30 43\r2: 4C 45 30 30 30 30 31\r"
    assert parse(vin + b"43 01 33 00 00 00 00\r") == {"vin": "1TESTVEH0CLE00001", "dtcs": ["P0133"]}
