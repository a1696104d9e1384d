"""A station's data folder, with its store."""

import sys

from puc_host.common.errors import InputError, printable
from puc_host.records.data_folder import DataFolder
from puc_host.station.store import Store


class Station(DataFolder):
    def store(self) -> Store:
        """Opens the station's store, creating it and its folder if they do not exist."""
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        return Store(self.store_path)

    def existing_store(self) -> Store:
        if not self.store_path.exists():
            raise InputError(f"there is no store in {self.folder}")
        return Store(self.store_path)


def warn(alerts: list[str]) -> None:
    for alert in alerts:
        print(f"Warning: {printable(alert)}", file=sys.stderr)
