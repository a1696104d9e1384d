"""`puc collect`: checks and keeps what the stations send."""

import argparse
import time

from puc_host.collector.database import Database
from puc_host.collector.ledger import Ledger
from puc_host.collector.service import Collector
from puc_host.errors import SUCCESS, InputError, StoreError
from puc_host.flags import review_due
from puc_host.keys import is_board_id
from puc_host.remote.access import access_to
from puc_host.remote.connection import log
from puc_host.remote.topics import is_station
from puc_host.service import until_stopped
from puc_host.settings import load_settings
from puc_host.station import Station

_TALLY_S = 10
_REST_PER_REVIEW = 4  # so that records have four fifths of the time
_NOTHING_DUE_S = 2.0


def run(args: argparse.Namespace) -> int:
    office = Station(args.data)
    if args.allow:
        if not (is_board_id(args.allow[0]) and is_station(args.allow[1])):
            raise InputError("--allow takes a board's id and a station's name")
        with Database(args.db or office.collector_path, create=True) as database:
            Ledger(database).allow(*args.allow)
        print("Board {} may send its records through station {}.".format(*args.allow))
        return SUCCESS
    access = access_to(
        args.broker, load_settings(office.settings_path).broker, office.folder, "collector"
    )
    with (
        Database(args.db or office.collector_path, create=True) as database,
        until_stopped() as stop,
    ):
        log.info(
            "Collecting into %s, with the boards' keys from %s.", database.name, office.keys.folder
        )
        collector, tell_s, review_s = Collector(access, database, office.keys), 0.0, 0.0
        try:
            while not stop.is_set():
                collector.turn()
                if time.monotonic() >= review_s:
                    review_s = _review(database)
                if collector.tally and time.monotonic() >= tell_s:
                    log.info(
                        "Stored %(stored)d, repeated %(repeated)d, set aside %(set_aside)d.",
                        dict(collector.tally),
                    )
                    collector.tally.clear()
                    tell_s = time.monotonic() + _TALLY_S
        finally:
            collector.connection.close()
    return SUCCESS


def _review(database: Database) -> float:
    """Returns when to do so again."""
    began_s = time.monotonic()
    try:
        reviewed = review_due(database)
    except StoreError as error:
        log.error("%s. The flags will be reviewed later.", error)
        reviewed = 0
    now_s = time.monotonic()
    return now_s + max(_REST_PER_REVIEW * (now_s - began_s), 0 if reviewed else _NOTHING_DUE_S)
