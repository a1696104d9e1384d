"""A sealed record, as the station takes it. An input is a mode, then a record or changes to one."""

import functools
import json
from collections.abc import Iterator

from fuzz.inputs import altered
from puc_core import record as sealing
from puc_hil.scenarios import SCENARIOS
from puc_host.records.record import Record, RecordError
from puc_host.records.search import Search
from puc_host.records.verify import chain_problem, replay_problem, seal_holds
from puc_host.station.store import Store
from testkit.local_board import KEY, NOON_S, Trial
from testkit.records import records_on

_AS_IT_IS, _SEALED_AGAIN, _ALTERED = range(3)


@functools.cache
def _genuine() -> list[Record]:
    """Refused tests, since they are short. The target `trace` replays whole ones."""
    trials = (Trial(SCENARIOS[name], time_s=NOON_S) for name in ("mil-on", "obd-bulb-removed"))
    return [records_on(trial.board)[0] for trial in trials]


def seeds() -> Iterator[bytes]:
    for number, record in enumerate(_genuine()):
        yield bytes([_AS_IT_IS]) + record.sealed
        yield bytes([_SEALED_AGAIN]) + sealing.split(record.sealed)[0] + b"\n" + record.trace
        yield bytes([_ALTERED + 3 * number, 1, 1])


def check(data: bytes) -> None:
    mode, sealed = sum(data[:1]), data[1:]
    if mode % 3 == _SEALED_AGAIN:
        text, _, trace = sealed.partition(b"\n")
        sealed = _seal(text, trace)
    elif mode % 3 == _ALTERED:
        original = _genuine()[mode // 3 % 2]
        sealed = _seal(json.dumps(altered(original.header, sealed)).encode(), original.trace)
    with Store(None) as store:
        alerts = store.add(sealed, "test")
        assert store.add(sealed, "test") == []
        kept = [entry.sealed for entry in store.entries(Search())]
    try:
        record = Record(sealed)
    except RecordError:
        assert alerts, "it was dropped in silence"
        return
    assert kept == [sealed]
    is_genuine = any(sealed == each.sealed for each in _genuine())
    assert seal_holds(record, [KEY]) == (is_genuine or mode % 3 != _AS_IT_IS)
    json.dumps(record.fields, allow_nan=False, ensure_ascii=False).encode()
    assert isinstance(record.mark, str)
    chain_problem(record, (1, sealing.NO_PREVIOUS))
    problem = replay_problem(record)
    assert not (is_genuine and problem)


def _seal(text: bytes, trace: bytes) -> bytes:
    body = b"PUC\x01" + len(text).to_bytes(2, "big") + text + trace
    return body + sealing.hmac_sha256(KEY, [body])
