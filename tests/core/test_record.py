import pytest
from hypothesis import given
from hypothesis import strategies as st

from puc_core import record, rules
from puc_core.events import Sample, Signal
from puc_core.readiness import states
from puc_core.trace import TraceWriter, read_trace
from testkit.logs import CAR, VAN, plan

RFC_4231 = [
    (b"\x0b" * 20, b"Hi There", "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7"),
    (
        b"Jefe",
        b"what do ya want for nothing?",
        "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
    ),
    (
        b"\xaa" * 20,
        b"\xdd" * 50,
        "773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe",
    ),
    (
        bytes(range(1, 26)),
        b"\xcd" * 50,
        "82558a389a443c0ea4cc819899f2083a85f0faa3e578f8077a2e3ff46729665b",
    ),
    (b"\x0c" * 20, b"Test With Truncation", "a3b6167473100ee06e0c796c2955552b"),
    (
        b"\xaa" * 131,
        b"Test Using Larger Than Block-Size Key - Hash Key First",
        "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54",
    ),
    (
        b"\xaa" * 131,
        b"This is a test using a larger than block-size key and a larger than block-size data. "
        b"The key needs to be hashed before being used by the HMAC algorithm.",
        "9b09ffa71b942fcb27635fbcd5b0e944bfdc63644f0713938a7f51535c3a35e2",
    ),
]
NUMBER = st.integers(-(10**7), 10**7)
EVENTS = st.builds(Sample, *[NUMBER | st.just(7)] * 10) | st.builds(Signal, NUMBER, NUMBER, NUMBER)


@pytest.mark.parametrize(("key", "data", "expected"), RFC_4231)
def test_hmac_against_rfc_4231(key, data, expected):
    assert record.hmac_sha256(key, [data[:5], data[5:]]).hex().startswith(expected)


@given(st.lists(EVENTS, max_size=60))
def test_a_trace_loses_nothing(events):
    writer = TraceWriter()
    for event in events:
        writer.add(event)
    data = bytes(writer.data)
    assert [vars(event) for event in read_trace(data)] == [vars(event) for event in events]


def test_the_documented_trace_bytes():
    events = list(read_trace(bytes.fromhex("03 e807 c00c  02 09  8008 28 02 00")))
    assert [(e.t_ms, e.rpm) for e in events[:2]] == [(500, 800), (1000, 795)]
    assert vars(events[2]) == {"t_ms": 1020, "kind": 1, "value": 0}


@pytest.mark.parametrize("data", [b"\x03\x01", b"\x80", b"\xff" * 100, b"\x81\x08"])
def test_a_broken_trace(data):
    with pytest.raises(ValueError, match="the trace"):
        list(read_trace(data))


def test_a_rule_set_is_found_by_its_hash():
    assert [rules.with_digest(each.digest()) for each in rules.every()] == list(rules.every())


def test_readiness():
    header = {"instrument": {"calibration_due_s": 200_000, "leak_test_s": 100_000}}
    times_s = (186_400, 186_401, 200_000, 9)
    found = [[*states(plan(CAR), header | {"time_s": s}).values()] for s in times_s]
    in_date, overdue = "in_date", "overdue"
    assert found == [[in_date] * 2, [in_date, overdue], [overdue] * 2, [in_date, overdue]]
    assert states(plan(VAN), header | {"time_s": None}) == {"calibration": "unknown"}
