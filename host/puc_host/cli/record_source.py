"""Whose records a command reads: a station's own, or those that a department has collected."""

import sys
from typing import TYPE_CHECKING

from puc_host.common.errors import InputError
from puc_host.station.folder import Station, warn
from puc_host.station.store import Store

if TYPE_CHECKING:
    from puc_host.department.database.archive import Archive

_ALERTS_SHOWN = 5


def collected(station: Station, db: str | None, sender: str | None = None) -> "Archive | None":
    """The collector's records, if `--db` names them or the folder holds no others."""
    if not db and (station.store_path.exists() or not station.collector_path.exists()):
        return None
    from puc_host.department.database.archive import Archive  # slow to load
    from puc_host.department.database.connection import Database

    return Archive(Database(db or station.collector_path), sender)


def to_list(station: Station, db: str | None, sender: str | None) -> "Store | Archive":
    """Prints the store's latest alerts on stderr. A store that is missing is not created."""
    if archive := collected(station, db, sender):
        return archive
    if sender is not None:
        raise InputError("--station needs a collector's database: give its --data or --db")
    if not station.store_path.exists():
        print(f"There is no store in {station.folder} yet.", file=sys.stderr)
        return Store(None)
    store = Store(station.store_path)
    warn(store.alerts(_ALERTS_SHOWN))
    return store
