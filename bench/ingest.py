"""The collector beside a bare paho subscriber, each emptying the same queue on one Mosquitto."""

import base64
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from sqlalchemy import text

from bench.broker_load import Messages, fill, memory_per_connection_kb
from bench.timing import puc_seconds
from puc_core.record import NO_PREVIOUS, seal
from puc_host.department.collector.service import Collector
from puc_host.department.database.connection import Database
from puc_host.mqtt import messages, topics
from puc_host.mqtt.access import Access
from puc_host.records.board_keys import Keys
from puc_host.records.record import Record
from puc_host.records.search import Search
from puc_host.settings.schema import Settings
from puc_host.station.bridge import status_messages
from puc_host.station.bridge.uploader import WINDOW
from puc_host.station.folder import Station
from puc_host.station.store import Store
from testkit.servers import Mosquitto, PostgreSQL, find

_BOARDS = 500
_ROUNDS = 3
_REPLAYED = 1000
_SCENARIOS = ("petrol-pass", "scooter-pass", "petrol-fail-co", "diesel-pass")
# As shipped, but for the bound in bytes.
_QUEUE = "max_queued_messages 100000\nmax_inflight_messages 200\nset_tcp_nodelay true"

Cost = tuple[
    float, float
]  # seconds a message: by the clock, and of this process's CPU (no server's)


class _Boards:
    """Each has a station of its own, and seals the rig's tests as its own."""

    def __init__(self, folder: Path) -> None:
        for scenario in _SCENARIOS:
            puc_seconds("demo", "--scenario", scenario, "--data", folder / "demo")
        with Station(folder / "demo").store() as store:
            self._templates = [entry.record for entry in store.entries(Search())]
        self.keys = Keys(folder / "keys")
        self._keys = [self.keys.create(f"{index:016x}") for index in range(_BOARDS)]
        self._last = [(0, NO_PREVIOUS)] * _BOARDS

    def records(self, in_a_row: int, turns: int) -> Messages:
        order = [index for _ in range(turns) for index in range(_BOARDS) for _ in range(in_a_row)]
        return [self._next(index) for index in order]

    def statuses(self) -> Messages:
        made = []
        with Store(None) as store:
            usual = status_messages.status("S", Settings(), None, store.outbox)
        for index, (number, digest) in enumerate(self._last):
            name, board = f"S{index}", f"{index:016x}"
            own = {
                "station": name,
                "board": messages.Board(id=board, firmware="1.0.0", simulated=True, testing=False),
                "receipted": [messages.Receipted(board=board, number=number, sha256=digest)],
            }
            made.append((topics.topic(name, topics.STATUS), usual.model_copy(update=own).payload()))
        return made

    def _next(self, index: int) -> tuple[str, bytes]:
        number, previous = self._last[index]
        template = self._templates[(index + number) % len(self._templates)]
        header = template.header | {
            "board": f"{index:016x}",
            "number": number + 1,
            "previous": previous,
            "mark": f"MH {1 + index % 48:02} AB {1 + (index * 7919 + number * 613) % 9999:04}",
        }
        record = Record(b"".join(seal(self._keys[index], header, [template.trace])))
        self._last[index] = (record.number, record.digest)
        sealed = base64.b64encode(record.sealed).decode()
        upload = messages.Upload(station=f"S{index}", sealed=sealed, result=record.fields)
        return topics.topic(upload.station, topics.RECORDS), upload.payload()


def _timed(work: Callable[[], Any], count: int) -> Cost:
    start_s, start_cpu_s = time.perf_counter(), time.process_time()
    work()
    return (time.perf_counter() - start_s) / count, (time.process_time() - start_cpu_s) / count


def _bare(broker: Mosquitto, load: Messages) -> Cost:
    client, seen, subscribed = Client(CallbackAPIVersion.VERSION2), [0], []

    def count(*_: Any) -> None:
        seen[0] += 1
        if seen[0] == len(load):
            client.disconnect()

    client.on_message, client.on_subscribe = count, lambda *_: subscribed.append(True)
    client.connect("127.0.0.1", broker.port)
    client.subscribe(topics.topic(topics.EVERY_STATION, topics.RECORDS), 1)
    for _ in range(100):
        if not subscribed:
            time.sleep(0.01)
            client.loop_read()
    fill(broker, load)
    cost = _timed(client.loop_forever, len(load))
    assert seen[0] == len(load)
    return cost


class _Counting(Collector):
    taken = 0

    def _receive(self, topic: str, payload: bytes, retained: bool) -> None:
        self.taken += 1
        super()._receive(topic, payload, retained)


def _collected(
    broker: Mosquitto, database: Database, keys: Keys, load: Messages, replays: bool = False
) -> Cost:
    collector = _Counting(Access("127.0.0.1", broker.port), database, keys, replays)
    for _ in range(4):  # to connect and subscribe
        collector.turn()
    fill(broker, load)
    records = sum(topic.endswith(topics.RECORDS) for topic, _ in load)

    def work() -> None:
        until_s = time.monotonic() + 600
        while (
            collector.taken < len(load) or collector.tally["stored"] < records
        ) and time.monotonic() < until_s:
            collector.turn()

    cost = _timed(work, len(load))
    collector.connection.close()
    tally = collector.tally
    assert (collector.taken, tally["stored"], tally["set_aside"]) == (len(load), records, 0), tally
    return cost


def _stored_bytes(database: Database) -> int:
    size = "page_count * page_size FROM pragma_page_count, pragma_page_size"
    with database.reading() as db:
        query = "pg_total_relation_size('records')" if database.is_postgresql else size
        total = db.scalar(text(f"SELECT {query}"))
        return int(total // db.scalar(text("SELECT count(*) FROM records")))


def _compared(pairs: list[tuple[Cost, Cost]]) -> str:
    """Each is the bare subscriber's and the collector's. Medians."""
    rows = [(b[0] / c[0], b[1] / c[1], 1 / c[0], 1 / b[0], b[1] / b[0]) for b, c in pairs]
    ratio, by_cpu, rate, bare, busy = map(statistics.median, zip(*rows, strict=True))
    return (
        f"{ratio:.3f}× ({rate:.0f} against {bare:.0f} records/s); by CPU time {by_cpu:.3f}×; "
        f"the bare subscriber was busy {busy:.0%} of the time"
    )


def run() -> Iterator[str]:
    if not find("mosquitto"):
        yield "skipped: there is no mosquitto"
        return
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        boards, broker = _Boards(folder), stack.enter_context(Mosquitto(_QUEUE))
        places = {"SQLite": str(folder / "collector.sqlite")}
        if find("initdb"):
            places["PostgreSQL"] = stack.enter_context(PostgreSQL()).new_database()
        else:
            yield "PostgreSQL is skipped: it is not installed"
        databases = {n: stack.enter_context(Database(at, create=True)) for n, at in places.items()}
        first = boards.records(1, 1)
        for database in databases.values():  # so that the boards are known, as on any later day
            _collected(broker, database, boards.keys, first)
        for title, shape, replays in (
            (f"seal check and storage, backlogs in windows of {WINDOW}", (WINDOW, 1), False),
            ("seal check and storage, each record from another station", (1, 8), False),
            ("full replay", (1, _REPLAYED // _BOARDS), True),
        ):
            pairs: dict[str, list[tuple[Cost, Cost]]] = {name: [] for name in databases}
            for _ in range(1 if replays else _ROUNDS):
                load = boards.records(*shape)
                for name, database in databases.items():
                    bare = _bare(broker, load * (8 if replays else 1))
                    pairs[name] += [
                        (bare, _collected(broker, database, boards.keys, load, replays))
                    ]
            yield from (f"{name}, {title}: {_compared(pairs[name])}" for name in databases)
        statuses = boards.statuses()
        for name, database in databases.items():
            taken_s, _ = _collected(broker, database, boards.keys, statuses)
            yield f"{name}: {_stored_bytes(database)} bytes a record; {1 / taken_s:.0f} statuses/s"
        with databases["SQLite"].reading() as db:
            facts = db.scalar(text("SELECT avg(length(facts)) FROM records"))
        yield f"a replayed record adds {facts:.0f} bytes for the flags"
        sizes = [sum(len(payload) for _, payload in each) // _BOARDS for each in (first, statuses)]
        yield "payloads: {} bytes a record, {} a status".format(*sizes)
    yield f"Mosquitto: {memory_per_connection_kb(statuses):.0f} kB for each station on TLS"
