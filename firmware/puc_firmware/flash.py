"""Small files that are either whole or as they were, whenever the power fails."""

import os

# Only CPython on Windows has a rename that will not replace.
_replace = getattr(os, "replace", os.rename)


def read(path: str) -> bytes | None:
    """A file's bytes, or None if there is no such file. Any other fault is raised."""
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError as error:
        if error.errno != 2:
            raise
        return None


def write(path: str, data: bytes) -> None:
    with open(path + ".new", "wb") as file:
        file.write(data)
    _replace(path + ".new", path)


class Folder:
    """The firmware's storage, on whatever filesystem holds this folder."""

    def __init__(self, folder: str) -> None:
        self.folder = folder

    def free_bytes(self) -> int:
        if not hasattr(os, "statvfs"):  # CPython on Windows
            return 1 << 29
        about = os.statvfs(self.folder)
        return int(about[1] * about[4])
