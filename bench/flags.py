"""A simulated fleet's sealed records go through the collector, and its stations are reviewed."""

import statistics
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from random import Random
from unittest import mock

from sqlalchemy import select

from puc_hil.fleet import CHEATS, FleetStation, Town
from puc_host.common import india_time
from puc_host.department.collector.service import Collector
from puc_host.department.database.connection import Database
from puc_host.department.database.tables import flags
from puc_host.department.flags import review_due
from puc_host.mqtt import topics
from puc_host.mqtt.access import Access
from puc_host.mqtt.connection import log
from puc_host.mqtt.messages import Instrument, Status
from puc_host.records.board_keys import Keys
from testkit.uploads import upload

SEED = 2002  # the thresholds were set on seeds under 100
NOW_S = 1_750_000_000
_HONEST, _OF_EACH_CHEAT = 200, 20
_HONEST_TESTS, _CHEAT_TESTS, _FAILS_NOBODY_TESTS = (60, 240), 120, 200
_VARIETY = 4000
_TESTS_A_DAY = 39


@dataclass
class Planted:
    name: str
    cheat: str | None
    tests: int
    cheated: int = 0
    outcomes: Counter[str] | None = None


def fleet(seed: int) -> list[Planted]:
    random = Random(seed)
    planted = [
        Planted(f"honest-{n}", None, random.randint(*_HONEST_TESTS)) for n in range(_HONEST)
    ] + [
        Planted(
            f"{cheat.replace('_', '-')}-{n}",
            cheat,
            _FAILS_NOBODY_TESTS if cheat == "fails_nobody" else _CHEAT_TESTS,
        )
        for cheat in CHEATS
        for n in range(_OF_EACH_CHEAT)
    ]
    random.shuffle(planted)
    return planted


def collect(database: Database, folder: Path, planted: list[Planted], town: Town) -> None:
    stations = []
    for each in planted:
        start_s = NOW_S - each.tests * india_time.DAY_S // _TESTS_A_DAY
        stations.append(FleetStation(each.name, town.seed, each.cheat, start_s, town))
        (folder / stations[-1].board.key_file).write_text(stations[-1].board.key.hex())

    collector = Collector(Access("127.0.0.1", 0), database, Keys(folder))  # never connected
    for each, station in zip(planted, stations, strict=True):
        tests = [station.next_test() for _ in range(each.tests)]
        each.cheated = sum(test.is_cheat for test in tests)
        each.outcomes = Counter(test.run.outcome for test in tests)
        collector.take([_status(station)])
        for day, sent in groupby(tests, lambda test: test.time_s // india_time.DAY_S):
            # A day's records come as it ends, so that a gap has an age.
            with mock.patch.object(india_time, "now_s", return_value=(day + 1) * india_time.DAY_S):
                collector.take([upload(each.name, test.sealed) for test in sent])


def flagged(database: Database) -> dict[str, set[str]]:
    while review_due(database, 50, 0, NOW_S):
        pass
    found = defaultdict(set)
    with database.reading() as db:
        for station, kind in db.execute(select(flags.c.station, flags.c.kind)):
            found[station].add(kind)
    return found


def report(planted: list[Planted], found: dict[str, set[str]]) -> Iterator[str]:
    for cheat in CHEATS:
        own = [each for each in planted if each.cheat == cheat]
        caught = sum(cheat in found[each.name] for each in own)
        shares = [each.cheated / each.tests for each in own]
        yield (
            f"{cheat}: {caught} of {len(own)} stations flagged for it; {own[0].tests} tests each, "
            f"{statistics.median(shares):.0%} of them cheats ({min(shares):.0%} to "
            f"{max(shares):.0%})"
        )
    honest = [each for each in planted if each.cheat is None]
    kinds = Counter(kind for each in honest for kind in found[each.name])
    outcomes = sum((each.outcomes or Counter() for each in honest), Counter[str]())
    yield (
        f"honest: {sum(bool(found[each.name]) for each in honest)} of {len(honest)} stations "
        f"flagged{f' {dict(kinds)}' if kinds else ''}; {outcomes.total()} tests, "
        f"{outcomes['fail'] / outcomes.total():.0%} of them fails"
    )


def run() -> Iterator[str]:
    planted, town = fleet(SEED), Town(SEED, _VARIETY)
    log.disabled = True  # it would tell of every forgery
    try:
        with (
            tempfile.TemporaryDirectory() as folder,
            Database(Path(folder, "collector.sqlite"), create=True) as database,
        ):
            collect(database, Path(folder), planted, town)
            log.disabled, began_s = False, time.process_time()
            found = flagged(database)
            review_s = time.process_time() - began_s
    finally:
        log.disabled = False
    yield from report(planted, found)
    yield (
        f"simulation, seed {SEED}: {sum(each.tests for each in planted)} records from "
        f"{len(town.runs)} runs; a review takes {1000 * review_s / len(planted):.0f} ms of CPU"
    )


def _status(station: FleetStation) -> tuple[str, bytes, bool]:
    analyser, opacimeter = (
        Instrument(model=model, calibration_due=india_time.moment(station.calibration_due_s[kind]))
        for kind, model in (("analyser", "mqw50a"), ("opacimeter", "nht6"))
    )
    status = Status(station=station.name, state="offline", analyser=analyser, opacimeter=opacimeter)
    return topics.topic(station.name, topics.STATUS), status.payload(), False
