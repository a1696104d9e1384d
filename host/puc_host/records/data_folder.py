"""The folder that `--data` names, and where things lie in it, at a station or a department."""

from pathlib import Path

import platformdirs

from puc_host.common.errors import InputError
from puc_host.records.board_keys import Keys


class DataFolder:
    def __init__(self, folder: str | Path | None) -> None:
        self.folder = Path(folder or platformdirs.user_data_dir("puc-controller", appauthor=False))
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: --data names a folder, and this is a file")
        self.store_path = self.folder / "station.sqlite"
        self.collector_path = self.folder / "collector.sqlite"  # in a department's folder
        self.settings_path = self.folder / "settings.toml"
        self.photos = self.folder / "photos"  # each is named by its SHA-256 alone
        self.keys = Keys(self.folder / "keys")

    def check_output(self, path: Path, db: str | None = None) -> None:
        """Refuses an output path that would overwrite a database, the settings or a key."""
        target = path.resolve()
        ours = target.parent == self.folder.resolve() and target.name.startswith(
            (self.store_path.name, self.collector_path.name, self.settings_path.name)
        )
        ours = ours or (db is not None and target == Path(db.removeprefix("sqlite:///")).resolve())
        if ours or self.keys.folder.resolve() in target.parents:
            raise InputError(f"{path} belongs to the station; choose another file")
