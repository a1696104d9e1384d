"""Everything that a procedure saw, in a few bytes an event. See docs/reference/records.md."""

from puc_core.events import Sample, Signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

# A sample's fields in the order of their bits in the mask, after the time step, which is bit 0.
# What changes most often comes first, so that the mask is usually one byte.
_FIELDS = (
    "rpm",
    "k_per_km",
    "co_mpct",
    "hc_ppm",
    "co2_mpct",
    "o2_mpct",
    "lambda_milli",
    "flags",
    "oil_decic",
)
_SIGNAL = 2 << len(_FIELDS)
_LONGEST_SHIFT = 35


class TraceWriter:
    def __init__(self) -> None:
        self.data = bytearray()
        self._last = [0] * (1 + len(_FIELDS))
        self._last_ms = 0

    def add(self, event: "Sample | Signal") -> None:
        step_ms, self._last_ms = event.t_ms - self._last_ms, event.t_ms
        if isinstance(event, Signal):
            mask, numbers = _SIGNAL, [step_ms, event.kind, event.value]
        else:
            values = [step_ms] + [getattr(event, name) for name in _FIELDS]
            mask, numbers = 0, []
            for bit, value in enumerate(values):
                if value != self._last[bit]:
                    mask |= 1 << bit
                    numbers.append(value - self._last[bit])
            self._last = values
        _put(self.data, mask)
        for number in numbers:
            _put(self.data, 2 * number if number >= 0 else -2 * number - 1)


def read_ahead(data: bytes, start_ms: int) -> "Iterator[Sample | Signal]":
    """Yields the events of a trace made before a test, with times below zero.

    `start_ms` is the moment, on that trace's clock, at which the test started.
    """
    for event in read_trace(data):
        event.t_ms -= start_ms + 1  # a reading of the same moment still comes before the start
        yield event


def read_trace(data: bytes) -> "Iterator[Sample | Signal]":
    """Yields the events of a trace. Raises ValueError on bytes that no writer made."""
    numbers = _numbers(data)
    values = [0] * (1 + len(_FIELDS))
    t_ms = 0
    for mask in numbers:
        if mask > _SIGNAL:
            raise ValueError("the trace holds an unknown kind of event")
        if mask == _SIGNAL:
            t_ms += _signed(numbers)
            yield Signal(t_ms, _signed(numbers), _signed(numbers))
            continue
        for bit in range(len(values)):
            if mask >> bit & 1:
                values[bit] += _signed(numbers)
        t_ms += values[0]
        yield Sample(t_ms, **dict(zip(_FIELDS, values[1:])))


def _put(data: bytearray, number: int) -> None:
    while number > 0x7F:
        data.append(number & 0x7F | 0x80)
        number >>= 7
    data.append(number)


def _numbers(data: bytes) -> "Iterator[int]":
    number = shift = 0
    for byte in data:
        number |= (byte & 0x7F) << shift
        shift += 7
        if byte < 0x80:
            yield number
            number = shift = 0
        elif shift > _LONGEST_SHIFT:
            break
    if shift:
        raise ValueError("the trace holds a broken number")


def _signed(numbers: "Iterator[int]") -> int:
    for number in numbers:
        return -(number + 1 >> 1) if number & 1 else number >> 1
    raise ValueError("the trace ends inside an event")
