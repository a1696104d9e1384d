"""Sealed records for tests of what reads them."""

import copy
import functools

from puc_core import record
from puc_hil.scenarios import SCENARIOS
from puc_host.records.record import Record
from puc_host.records.search import Search
from puc_host.station.folder import Station
from puc_host.station.handover import sync
from puc_host.station.store import Store
from testkit.local_board import KEY, NOON_S, Trial, idle_link


def records_on(board):
    with Store(None) as store:
        sync(idle_link(board), store)
        return [entry.record for entry in store.entries(Search())]


@functools.cache
def template(name):
    return records_on(Trial(SCENARIOS[name], time_s=NOON_S).board)[0]


def sealed(name, key=KEY, trace=None, **changes):
    """A record of this scenario, sealed again with a changed header."""
    header = copy.deepcopy(template(name).header) | changes
    return Record(b"".join(record.seal(key, header, [trace or template(name).trace])))


def chain(*tests, after=None):
    """Each test is a scenario's name, or that and changes to its header."""
    made = []
    for test in tests:
        name, changes = (test, {}) if isinstance(test, str) else test
        place = {"number": after.number + 1, "previous": after.digest} if after else {}
        after = sealed(name, **place | changes)
        made.append(after)
    return made


def station_with(folder, records):
    station = Station(folder)
    with station.store() as store:
        for each in records:
            store.add(each.sealed, each.board)
    station.keys.folder.mkdir(exist_ok=True)
    (station.keys.folder / "test-1.key").write_text(KEY.hex())
    return station
