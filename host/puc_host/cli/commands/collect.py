"""`puc collect`: checks and keeps what the stations send."""

import argparse
import time

from puc_host.cli.stop_signal import until_stopped
from puc_host.common.errors import SUCCESS, InputError, StoreError
from puc_host.department.collector.ledger import Ledger
from puc_host.department.collector.service import Collector
from puc_host.department.database.connection import Database
from puc_host.department.flags import review_due
from puc_host.mqtt.access import access_to
from puc_host.mqtt.connection import log
from puc_host.mqtt.topics import is_station
from puc_host.records.board_keys import is_board_id
from puc_host.records.data_folder import DataFolder
from puc_host.settings.schema import load_settings

_TALLY_S = 10
_REST_PER_REVIEW = 4  # so that records have four fifths of the time
_NOTHING_DUE_S = 2.0


def run(args: argparse.Namespace) -> int:
    office = DataFolder(args.data)
    if args.allow:
        _allow(office, args.db, *args.allow)
        return SUCCESS
    access = access_to(
        args.broker, load_settings(office.settings_path).broker, office.folder, "collector"
    )
    with (
        Database(args.db or office.collector_path, create=True) as database,
        until_stopped() as stop,
    ):
        found, folder = office.keys.count(), office.keys.folder
        log.info("Collecting into %s. Boards' keys found in %s: %d.", database.name, folder, found)
        if not found:
            log.warning("Every record will be set aside until its board's key is put there.")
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


def _allow(office: DataFolder, db: str | None, board: str, station: str) -> None:
    """It makes no database: a new one would not be the one that the collector uses."""
    if not (is_board_id(board) and is_station(station)):
        raise InputError("--allow takes a board's id and a station's name")
    if not (db or office.collector_path.is_file()):
        raise InputError(
            f"there is no collector's database at {office.collector_path}: "
            "give the --data and --db that the collector runs with"
        )
    with Database(db or office.collector_path) as database:
        if not office.keys.of(board):
            raise InputError(
                f"there is no key for board {board} in {office.keys.folder}: "
                "check the id, and give the collector's --data"
            )
        Ledger(database).allow(board, station)
    print(f"Board {board} may send its records through station {station}, in {database.name}.")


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
