"""A station's data folder."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs

from puc_host.common.errors import InputError, printable
from puc_host.records.board_keys import Keys
from puc_host.station.store import Store

if TYPE_CHECKING:
    from puc_host.department.database.archive import Archive

_ALERTS_SHOWN = 5


class Station:
    def __init__(self, folder: str | Path | None) -> None:
        self.folder = Path(folder or platformdirs.user_data_dir("puc-controller", appauthor=False))
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: --data names a folder, and this is a file")
        self.store_path = self.folder / "station.sqlite"
        self.collector_path = self.folder / "collector.sqlite"  # in a department's folder
        self.settings_path = self.folder / "settings.toml"
        self.photos = self.folder / "photos"  # each is named by its SHA-256 alone
        self.keys = Keys(self.folder / "keys")

    def store(self) -> Store:
        """Made if there is none."""
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        return Store(self.store_path)

    def existing_store(self) -> Store:
        if not self.store_path.exists():
            raise InputError(f"there is no store in {self.folder}")
        return Store(self.store_path)

    def archive(self, db: str | None, sender: str | None = None) -> "Archive | None":
        """The collector's records, if `--db` names them or the folder holds no others."""
        if not db and (self.store_path.exists() or not self.collector_path.exists()):
            return None
        from puc_host.department.database.archive import Archive  # slow to load
        from puc_host.department.database.connection import Database

        return Archive(Database(db or self.collector_path), sender)

    def store_to_list(self, db: str | None = None, sender: str | None = None) -> "Store | Archive":
        """Says on stderr what a reader of its records should know. None is made."""
        if archive := self.archive(db, sender):
            return archive
        if sender is not None:
            raise InputError("--station needs a collector's database: give its --data or --db")
        if not self.store_path.exists():
            print(f"There is no store in {self.folder} yet.", file=sys.stderr)
            return Store(None)
        store = Store(self.store_path)
        warn(store.alerts(_ALERTS_SHOWN))
        return store

    def check_output(self, path: Path, db: str | None = None) -> None:
        """A slip in -o must not overwrite what the station keeps."""
        target = path.resolve()
        ours = target.parent == self.folder.resolve() and target.name.startswith(
            (self.store_path.name, self.collector_path.name, self.settings_path.name)
        )
        ours = ours or (db is not None and target == Path(db.removeprefix("sqlite:///")).resolve())
        if ours or self.keys.folder.resolve() in target.parents:
            raise InputError(f"{path} belongs to the station; choose another file")


def warn(alerts: list[str]) -> None:
    for alert in alerts:
        print(f"Warning: {printable(alert)}", file=sys.stderr)
