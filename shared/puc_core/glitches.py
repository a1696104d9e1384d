"""Mends lone false speeds in a log. The board's own tachometer never lets them through."""

from puc_core.events import Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

_LONGEST_MS = 3000  # from the sample before to the one after: no engine stalls and recovers in it


def without_glitches(samples: "Iterable[Sample]") -> "Iterator[Sample]":
    """Yields the samples, with each lone false speed replaced by the mean of its neighbours.

    Between two like speeds, a far lower one comes of missed pulses, and one twice as high comes of
    doubled pulses.
    """
    before = held = None
    for after in samples:
        if held:
            if before and after.t_ms - before.t_ms <= _LONGEST_MS:
                held.rpm = _mended(before.rpm, held.rpm, after.rpm)
            yield held
        before, held = held, after
    if held:
        yield held


def _mended(before_rpm: int, rpm: int, after_rpm: int) -> int:
    usual_rpm = (before_rpm + after_rpm) // 2
    alike = 6 * abs(before_rpm - after_rpm) <= usual_rpm
    false = 3 * rpm < 2 * usual_rpm or 6 * abs(rpm - 2 * usual_rpm) < usual_rpm
    return usual_rpm if alike and false else rpm
