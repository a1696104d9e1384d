import binascii

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puc_core import link

MESSAGES = st.dictionaries(st.text(max_size=8), st.text(max_size=20) | st.integers(), max_size=4)


def frame(body):
    return b"~" + body + b"%08x\n" % binascii.crc32(body)


def test_the_documented_frame():
    assert link.encode({"type": "hello"}) == frame(b'1{"type":"hello"}')


@given(MESSAGES)
def test_no_control_byte_but_the_last(message):
    data = link.encode(message)
    assert min(data[:-1]) >= 32
    assert data.count(b"~") == 1


@given(st.lists(st.tuples(st.binary(max_size=60), MESSAGES), max_size=6), st.integers(1, 50))
def test_every_frame_after_any_noise_arrives_however_it_is_split(parts, size):
    stream = b"".join(noise + link.encode(message) for noise, message in parts)
    decoder = link.Decoder()
    found = [m for at in range(0, len(stream), size) for m in decoder.feed(stream[at : at + size])]
    assert found == [message for _, message in parts]


def test_any_changed_byte_loses_that_frame_alone():
    data = link.encode({"type": "abort"})
    for at in range(len(data)):
        for byte in set(range(256)) - {data[at]}:
            damaged = data[:at] + bytes([byte]) + data[at + 1 :]
            assert link.Decoder().feed(damaged + link.encode({"n": 1})) == [{"n": 1}]


@pytest.mark.parametrize("body", [b"1{", b"x{}", b'1{"a":"\xff"}', b'1{"a":' + b"[" * 5000, b""])
def test_nonsense_with_a_good_checksum_is_dropped(body):
    decoder = link.Decoder()
    assert (decoder.feed(frame(body)), decoder.damaged) == ([], 1)


def test_a_line_without_end_is_given_up():
    decoder = link.Decoder()
    decoder.feed(b"~")
    for _ in range(9):
        decoder.feed(b"x" * 1000)
    assert decoder.damaged == 1


def test_another_version_is_told_from_noise():
    decoder = link.Decoder()
    assert (decoder.feed(frame(b"2{}")), decoder.foreign_version, decoder.damaged) == ([], 2, 0)
