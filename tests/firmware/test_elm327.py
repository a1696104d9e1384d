"""Replies written here from the framing rules; the VIN is made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puc_firmware.protocols.elm327 import parse

VIN = {"vin": "MA1PUC0TEST000042"}
RPM = {"rpm_milli": 1_726_000}


def lamp(mil, count, supported, incomplete=""):
    readiness = {"supported": supported.split(), "incomplete": incomplete.split()}
    return {"mil": mil, "dtc_count": count, "readiness": readiness}


_PETROL = "catalyst evaporative o2_sensor o2_heater"


def summed(line):
    return f"{line} {sum(bytes.fromhex(line)) % 256:02X}\r"


_OLD_VIN = [
    f"49 02 0{n + 1} " + (b"\0\0\0" + VIN["vin"].encode())[4 * n :][:4].hex() for n in range(5)
]
REPLIES = [
    ("010C", "41 0C 1A F8\r\r>", RPM),
    ("01 0c 1", "010C1\r410C1AF8000000\r>", RPM),
    ("010C", "\0\xfcSEARCHING...\r\n7E8 04 41 0C 1A F8 AA AA AA\r\n>", RPM),
    ("010C", "18DAF11003410D00\r18DAF11004410C1AF8\r>", RPM),
    ("010C", "BUS INIT: ...OK\r..." + summed("48 6B 10 41 0C 1A F8"), RPM),
    ("010C", "84 F1 11 41 0C 1A F8\r>", RPM),
    ("010C", "41 6B 10 41 0C 1A F8 3D\r>", RPM),
    ("010C", "7F 01 78\r41 0C 1A F8\r>", RPM),
    ("", "41 0C 1A F8\r>", RPM),
    (
        "0101",
        "7E9 06 41 01 01 04 00 00\r7E8 06 41 01 82 07 65 04\r>",
        lamp(True, 3, f"misfire fuel_system components {_PETROL}", "evaporative"),
    ),
    ("0101", "41 01 00 07 65 00\r>", lamp(False, 0, f"misfire fuel_system components {_PETROL}")),
    ("0105", "41 05 7B\r>", {"coolant_decic": 830}),
    ("03", "43 00\r43 00\r>", {"dtcs": []}),
    ("03", "43010133AAAAAA\r4300AAAAAAAAAA\r>", {"dtcs": ["P0133"]}),
    ("03", "43 02 01 33 C1 00\r>", {"dtcs": ["P0133", "U0100"]}),
    ("03", "43 01 33 43 00 00 00\r>", {"dtcs": ["P0133", "C0300"]}),
    ("03", summed("48 6B 10 43 01 33 00 00 00 00"), {"dtcs": ["P0133"]}),
    (
        "03",
        "7E8 10 08 43 03 01 33 03 00\r7E9 02 43 00\r7E8 21 84 20 55 55 55 55 55\r>",
        {"dtcs": ["P0133", "P0300", "B0420"]},
    ),
    ("0902", "014\r0: 49 02 01 4D 41 31\r1: 50 55 43 30 54 45 53\r2: 54 30 30 30 30 34 32\r>", VIN),
    ("0902", "\r7F 09 78\r".join(_OLD_VIN), VIN),
    ("0902", "".join(summed("87 F1 10 " + line) for line in _OLD_VIN), VIN),
    ("0902", "\r".join(_OLD_VIN[:4]), {"error": "incomplete reply"}),
    (
        "0902",
        "014\r0: 49 02 01 4D 41 31\r2: 54 30 30 30 30 34 32\r>",
        {"error": "incomplete reply"},
    ),
    ("010C", "41 0C 1A F\r>", {"error": "damaged reply"}),
    ("010C", "41 0C 1A\r>", {"error": "damaged reply"}),
    ("010C", "84 F1 11 41 0C 1A F8 00\r>", {"error": "damaged reply"}),
    ("010C", "41 0D 00\r>", {"error": "unexpected reply"}),
    ("03", "SEARCHING...\rUNABLE TO CONNECT\r>", {"error": "UNABLE TO CONNECT"}),
    ("0100", "BUS INIT: ...ERROR\r>", {"error": "BUS INIT: ...ERROR"}),
    ("0101", "41 01 00 07 65 00\rCAN ERROR\r>", {"error": "CAN ERROR"}),
    ("0101", "7E8 03 7F 01 12\r>", {"error": "negative", "service": "01", "nrc": "12"}),
    ("0101", ">", {"error": "no reply"}),
    ("010C", "BUS INIT: ...\rOK\r41 0C 1A F8\r>", RPM),
    ("010C", "OK\r\r>", {"error": "unexpected reply"}),
    ("010C", "7E9 04 41 0C 00 00\r7E8 04 41 0C 1A F8\r>", RPM),
    ("010C", "410C1AF8\r\n410C1AE0\r\n\r\n>", RPM),
    ("010C", "7E9 03 7F 01 78\r7E8 04 41 0C 1A F8\r>", {**RPM, "pending": True}),
    ("010C", "7E8 03 7F 01 78\r7E8 04 41 0C 1A F8\r>", RPM),
    ("010C", "41 0C 1A F8 <DATA ERROR\r>", {"error": "41 0C 1A F8 <DATA ERROR"}),
    ("010C", "0:04410C1AF8\r1:04410C1AE0\r>", RPM),
    ("010C", "7E904410C000\r7E804410C1AF8\r>", RPM),
    ("010C", "7E904410C0000\r7E804410C1AF\r>", {"error": "damaged reply"}),
    ("0902", "1: 50 55 43 30 54 45 53\r>", {"error": "incomplete reply"}),
    ("010D", "7E8 03 41 0D 2A\r>", {"data": "410D2A"}),
    (
        "0101",  # a diesel; a monitor that it lacks, and the unused bits, cannot be incomplete
        "41 01 00 2E 5E 45\r>",
        lamp(
            False,
            0,
            "fuel_system components nox_scr boost particulate_filter",
            "fuel_system particulate_filter",
        ),
    ),
    ("0900", "49 00 01 C0 00 00 00\r>", {"supported": {"": ["01", "02"]}}),
    ("0900", "7E8 06 49 00 40 40 00 00\r>", {"supported": {"7E8": ["02", "0A"]}}),
    ("0902", "0: 49 02 01 4D 41 31\r1: 50 55 43 30 54 45 53\r2: 54 30 30 30 30 34 32\r>", VIN),
    ("0902", "0: 49 02 01 4D 41 31\r1: 50 55 43 30 54 45 53\r>", {"error": "incomplete reply"}),
    ("0902", "013\r0:49024D413150\r1:55433054455354\r2:30303030343200\r>", VIN),
    ("0902", "49 02\r>", {"error": "incomplete reply"}),
    ("03", "0:430301330300\r1:04200000000000\r>", {"dtcs": ["P0133", "P0300", "P0420"]}),
    ("03", "0:430301330300\r>", {"error": "damaged reply"}),
    # No check byte, and the last code happens to end in the sum of what precedes it.
    ("03", summed("48 6B 10 43 01 13 01 15 01"), {"dtcs": ["P0113", "P0115", "P0131"]}),
    ("ATE0", "ATE0\rOK\r>", {"reply": "OK"}),
    ("ATRV", "12.6V\r>", {"reply": "12.6V"}),
    ("ATXX", "?\r>", {"error": "?"}),
]


@pytest.mark.parametrize(("request_text", "raw", "says"), REPLIES)
def test_replies(request_text, raw, says):
    assert parse(raw.encode("latin-1"), request_text) == says


@given(st.sampled_from(REPLIES), st.lists(st.tuples(st.integers(0, 200), st.binary(max_size=3))))
def test_a_damaged_reply_gives_an_answer_or_an_error(reply, edits):
    raw = reply[1].encode("latin-1")
    for at, replacement in edits:
        raw = raw[: at % (len(raw) + 1)] + replacement + raw[at % (len(raw) + 1) + 1 :]
    assert parse(raw, reply[0])


@given(
    st.lists(st.sampled_from([*"0123478AF:\r", "7E8", "18DAF110", "43", "4902", "4101", "F1"])),
    st.sampled_from(["", "0", "03", "0101", "0902", "FF", "é"]),
)
def test_hex_of_any_shape_gives_an_answer_or_an_error(pieces, request_text):
    assert parse("".join(pieces).encode(), request_text)
