"""A department's database, filled through the real ledger, and a monitor at a keyboard."""

import json
from contextlib import asynccontextmanager

from sqlalchemy import insert

from puc_host.department.collector.examiner import Arrival
from puc_host.department.collector.ledger import Ledger
from puc_host.department.database import tables
from puc_host.department.monitor.app import Monitor
from puc_host.department.monitor.feed import Feed
from puc_host.department.monitor.source import Source
from puc_host.mqtt.messages import Status
from testkit.desk import Desk
from testkit.records import chain


def tell(database, name, state="online", **status):
    Ledger(database).note([(Status(station=name, state=state, **status), False)])


def deliver(database, station, *tests):
    """Each test is a scenario's name and changes to its header."""
    records = chain(*((name, {"board": f"b{station[:2]}"} | changes) for name, changes in tests))
    Ledger(database).enter([Arrival(station, each, "key") for each in records], [])
    return records


def flag(database, station, kind, weight=1, text="", evidence=()):
    row = {"station": station, "kind": kind, "weight": weight, "text": text, "since_s": 1 << 30}
    with database.writing() as db:
        db.execute(insert(tables.flags).values(evidence=json.dumps(evidence), **row))


@asynccontextmanager
async def watching(path, access="there is no broker", size=(80, 24)):
    with Source(path) as source, Feed(access) as feed:
        app = Monitor(source, feed, refresh_s=0.2)
        async with app.run_test(size=size, notifications=True) as pilot:
            yield Desk(app, pilot)
