"""The monitor with 1,000 stations against 10: a refresh and a key press, in processor time."""

import asyncio
import tempfile
import time
from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from sqlalchemy import insert, update
from textual.events import Key

from puc_host.department.collector.ledger import Ledger
from puc_host.department.database import tables
from puc_host.department.database.connection import Database
from puc_host.department.monitor.app import Monitor
from puc_host.department.monitor.feed import Feed
from puc_host.department.monitor.screens.stations import StationsPage
from puc_host.department.monitor.source import Source
from puc_host.mqtt.messages import Instrument, Status

_SIZES = (10, 1000)
_ROUNDS = 15
_SETTLE_S = 0.1  # for the screen to be drawn


def _fill(database: Database, size: int) -> None:
    names, analyser = [f"s{n:04}" for n in range(size)], Instrument(model="mqw50a")
    statuses = [Status(station=n, state="online", centre=n, analyser=analyser) for n in names]
    Ledger(database).note([(status, False) for status in statuses])
    flag = {"kind": "probe_out", "weight": 3, "text": "", "evidence": "[]", "since_s": 1}
    with database.writing() as db:
        db.execute(insert(tables.flags), [flag | {"station": name} for name in names[::10]])


async def _cost(action: Callable[[], Awaitable[object]]) -> tuple[float, float]:
    """Milliseconds of the screen's thread, and of all threads."""
    own_s, all_s = time.thread_time(), time.process_time()
    await action()
    await asyncio.sleep(_SETTLE_S)
    return 1000 * (time.thread_time() - own_s), 1000 * (time.process_time() - all_s)


async def _measure(path: Path, size: int) -> dict[str, float]:
    costs: dict[str, list[float]] = {}
    with Database(path, create=True) as database, Source(path) as source, Feed("") as feed:
        _fill(database, size)
        app = Monitor(source, feed, refresh_s=3600)

        async def press(key: str, letter: str | None = None) -> None:
            app.post_message(Key(key, letter))

        async with app.run_test(size=(80, 24)) as pilot:
            await pilot.pause(0.5)
            page = app.screen
            assert isinstance(page, StationsPage)
            for turn in range(_ROUNDS):
                with database.writing() as db:  # a tenth of the stations have news
                    busy = update(tables.stations).where(tables.stations.c.name.endswith("0"))
                    db.execute(busy.values(tests=turn + 1))
                own_ms, all_ms = await _cost(page.update)
                costs.setdefault("refresh, screen's thread", []).append(own_ms)
                costs.setdefault("refresh, with its query", []).append(all_ms)
                key = "down" if turn % 8 < 4 else "up"
                costs.setdefault("arrow key", []).append((await _cost(partial(press, key)))[0])
            await pilot.press("slash")
            for key, letter in [("s", "s"), ("backspace", None)] * (_ROUNDS // 2):
                own_ms, _ = await _cost(partial(press, key, letter))
                costs.setdefault("key in the filter", []).append(own_ms)
    return {name: median(each) for name, each in costs.items()}


def run() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        few, many = (asyncio.run(_measure(Path(folder, f"{n}.sqlite"), n)) for n in _SIZES)
    for name in few:
        yield (
            f"{name:<26}{many[name] / few[name]:4.1f}× "
            f"({many[name]:.1f} ms with {_SIZES[1]:,}, {few[name]:.1f} ms with {_SIZES[0]})"
        )
