"""A trace and its replay. An input picks a whole test, a point in it, and what follows instead."""

import copy
import functools
from collections.abc import Iterator

from puc_core import codes
from puc_core.events import Sample, Signal
from puc_core.procedure import Procedure
from puc_core.record import procedure_for
from puc_core.trace import TraceWriter, read_trace
from testkit.records import template

Events = list[Sample | Signal]

_TESTS = ("petrol-pass", "diesel-fail", "obd-no-wire")
_POINTS = 8


@functools.cache
def _start(test: int, point: int) -> tuple[Procedure, int, Events]:
    """The procedure and the time at that point, and the events that really followed."""
    record = template(_TESTS[test])
    procedure, events = procedure_for(record.header), list(read_trace(record.trace))
    count = 1 + point * len(events) // _POINTS
    for event in events[:count]:
        procedure.feed(event)
    for event in events[count:]:
        event.t_ms -= events[count - 1].t_ms
    return procedure, events[count - 1].t_ms, events[count : count + len(events) // _POINTS + 10]


def _written(events: Events) -> bytes:
    writer = TraceWriter()
    for event in events:
        writer.add(event)
    return bytes(writer.data)


def _can_be_seen(event: Sample | Signal) -> bool:
    """By a board, whose instruments send 16 bits. Replay turns any error into a finding."""
    values = {name: value for name, value in vars(event).items() if name != "t_ms"}
    signed = ("oil_decic", "co_mpct", "hc_ppm", "co2_mpct", "o2_mpct")
    return all(-327_680 * (name in signed) <= value <= 655_350 for name, value in values.items())


def seeds() -> Iterator[bytes]:
    for test in range(len(_TESTS)):
        for point in range(_POINTS):
            yield bytes((test, point)) + _written(_start(test, point)[2])


def check(data: bytes) -> None:
    events: Events = []
    try:
        events.extend(read_trace(data[2:]))
    except ValueError:
        assert data[2:] != _written(events)
    if len(data) < 2:
        return
    start, start_ms, _ = _start(data[0] % len(_TESTS), data[1] % _POINTS)
    procedure = copy.deepcopy(start, {id(start.sheet.plan): start.sheet.plan})
    seen: Events = []
    for event in events:
        if not _can_be_seen(event) or not 0 <= event.t_ms - (seen[-1].t_ms if seen else 0) < 1e6:
            break
        seen.append(event)
    assert [*map(vars, read_trace(_written(seen)))] == [*map(vars, seen)]
    for event in seen:
        event.t_ms += start_ms
        procedure.feed(event)
    if result := procedure.result:
        assert (result["outcome"] == codes.PASS) == (not result["reasons"])
        assert all(type(value) is int for value in result["values"].values())
