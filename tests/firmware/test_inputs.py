"""The tachometer and the MIL line."""

from random import Random

import pytest

from puc_firmware.mil_line import MilLine
from puc_firmware.tachometer import Tachometer

WRAP = 1 << 30


def readings(rpm, per_two_revs, missed=0.0, doubled=0.0, stray=0.0, jitter=0.0, pulses=400):
    """What the tachometer says after each true pulse, across a wrap of the clock."""
    random, tachometer = Random(rpm), Tachometer(per_two_revs)
    period_us = 120e6 / rpm / per_two_revs
    for count in range(pulses):
        at_us = WRAP + period_us * (count - 100 + random.gauss(0, jitter))
        times = [at_us] * (random.random() >= missed)
        times += [at_us + min(1500, period_us / 8)] * (random.random() < doubled)
        times += [at_us + period_us * random.uniform(0.15, 0.9)] * (random.random() < stray)
        tachometer.feed([round(t) % WRAP for t in times], int(at_us / 1000))
        rpm_now = tachometer.rpm()
        if count >= 30:
            yield rpm_now


SPEEDS = pytest.mark.parametrize("rpm", [400, 650, 800, 1500, 2500, 4200, 7000, 10_000])
PULSES = pytest.mark.parametrize("per_two_revs", [1, 2, 4, 6])


@SPEEDS
@PULSES
def test_clean_pulses(rpm, per_two_revs):
    assert max(abs(read - rpm) for read in readings(rpm, per_two_revs)) <= 5


@SPEEDS
@PULSES
@pytest.mark.parametrize(
    "faults",
    [
        {"missed": 0.05},
        {"doubled": 1.0},
        {"doubled": 0.3},
        {"missed": 0.03, "doubled": 0.1, "stray": 0.03, "jitter": 0.001},
    ],
)
def test_within_50_rpm_on_dirty_pulses(rpm, per_two_revs, faults):
    assert max(abs(read - rpm) for read in readings(rpm, per_two_revs, **faults)) <= 50


@pytest.mark.parametrize("then_rpm", [750, 3000, 9000])
def test_it_does_not_lock_on_to_an_old_speed(then_rpm):
    tachometer, at_us = Tachometer(2), 0
    for rpm in [1500] * 40 + [then_rpm] * 60:
        at_us += 60_000_000 // rpm
        tachometer.feed([at_us], at_us // 1000)
    assert tachometer.rpm() == pytest.approx(then_rpm, abs=5)


def test_a_stopped_engine_reads_zero_within_a_second():
    tachometer = Tachometer(1)
    for count in range(20):
        tachometer.feed([150_000 * count], 150 * count)
    assert tachometer.rpm() == 800
    tachometer.feed([], 150 * 19 + 1000)
    assert tachometer.rpm() == 0


def lamp(level, from_ms):
    line = MilLine()
    seen = set()
    for now_ms in range(0, 10_000, 10):
        line.feed(level(now_ms), now_ms)
        if now_ms >= from_ms:
            seen.add(line.lit(now_ms))
    return seen


def test_the_lamp():
    assert lamp(lambda ms: ms % 1000 < 500, 100) == {True}
    assert lamp(lambda ms: ms % 2000 < 200, 100) == {True}
    assert lamp(lambda ms: ms < 1000, 3000) == {False}
    assert lamp(lambda ms: ms % 500 < 20, 0) == {False}  # ignition noise
