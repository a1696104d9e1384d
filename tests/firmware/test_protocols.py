import pytest
from hypothesis import given
from hypothesis import strategies as st

from puc_firmware.protocols import mqw50a, nanhua_gas, opacimeter
from puc_host.records.public_json import readable
from testkit.frames import FRAMES

SCANNERS = {
    "mqw50a": mqw50a.scanner,
    "nha503": nanhua_gas.nha503_scanner,
    "mq550": nanhua_gas.mq550_scanner,
    "nht6": opacimeter.NHT6.scanner,
    "mqy200": opacimeter.MQY200.scanner,
}
EXAMPLES = pytest.mark.parametrize(("device", "frame", "says"), FRAMES)
# Noise is hardest on a parser when it looks like the start of a frame.
LIKELY = st.sampled_from(
    [b"\x06", b"\x06\x60\x1b", b"\x06\x61", b"\xa5", b"\xa6", b"\xa9", b"\x15"]
)
CUT_FRAMES = st.builds(lambda f, n: f[1][:n], st.sampled_from(FRAMES), st.integers(0, 28))
NOISE = st.lists(st.binary(max_size=12) | LIKELY | CUT_FRAMES, max_size=12).map(b"".join)


def scan(device, data, size=1000):
    scanner = SCANNERS[device]()
    found = [f for at in range(0, len(data), size) for f in scanner.feed(data[at : at + size])]
    return found + scanner.feed(b"", final=True)


@EXAMPLES
def test_a_byte_at_a_time(device, frame, says):
    (fields,) = scan(device, frame, size=1)
    assert says.items() <= readable(fields).items()


@EXAMPLES
def test_no_flipped_bit_gives_a_reading(device, frame, says):
    for bit in range(8 * len(frame)):
        damaged = bytearray(frame)
        damaged[bit // 8] ^= 1 << bit % 8
        assert [f for f in scan(device, bytes(damaged)) if "rpm" in f] == []


@EXAMPLES
@given(noise=NOISE, size=st.integers(1, 40))
def test_any_noise_any_split_and_it_recovers(device, frame, says, noise, size):
    # One in 256 false starts has a good checksum and takes the first frame with it.
    stream = noise + frame * 4
    found = scan(device, stream, size)
    assert found == scan(device, stream)
    assert found[-1:] == scan(device, frame)


@pytest.mark.parametrize("device", SCANNERS)
@given(noise=NOISE)
def test_less_than_a_frame_is_held_back(device, noise):
    scanner = SCANNERS[device]()
    scanner.feed(noise * 5)
    assert len(scanner._pending) < 28


def test_requests():
    assert mqw50a.request(mqw50a.LIVE).hex() == "0260039b"
    assert mqw50a.request(mqw50a.STOP).hex() == "02780383"
    assert mqw50a.request(mqw50a.FUEL, b"\x02").hex() == "026c04028c"
    assert opacimeter.request(opacimeter.SET_MODE, b"\x01").hex() == "a0015f"
    assert opacimeter.request(opacimeter.NHT6.read_peak).hex() == "a65a"


def test_status_bits():
    zeroing, leaking = scan(
        "mqw50a", bytes.fromhex("06610A40800000000000CF 06610A000001000000008E")
    )
    assert zeroing["status"] & mqw50a.ZEROING
    assert not zeroing["status"] & (mqw50a.PUMP_ON | mqw50a.LOW_FLOW)
    assert leaking["status"] == mqw50a.LEAK_FAILED


def test_either_echo_of_the_pump_command_is_taken():
    assert scan("mqw50a", bytes.fromhex("067C037B")) == scan("mqw50a", bytes.fromhex("067B037C"))


def test_an_older_nha503_sends_no_lambda():
    short = bytes.fromhex("06 002D 000C 05AA 0028 0078 09C4 0355 0000 00 B3")
    found = scan("nha503", short * 2)
    assert [(f["hc_ppm"], "lambda_milli" in f) for f in found] == [(45, False)] * 2


def test_no_oil_probe():
    assert "oil_decic" not in scan("nht6", bytes.fromhex("A5 0000 0000 0000 FFFF 5D"))[0]
