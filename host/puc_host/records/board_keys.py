"""The boards' secret keys, one file each, named after board and key."""

import re
import secrets
import time
from pathlib import Path

from puc_core.record import KEY_BYTES, key_id
from puc_host.common.errors import InputError, quoted
from puc_host.common.files import replacing

_FILES = "*-*.key"
_LISTING_LASTS_S = 300  # the folder is listed again after this, even if it seems unchanged


def is_board_id(text: str) -> bool:
    return re.fullmatch(r"[A-Za-z0-9]{1,32}", text) is not None


class Keys:
    """A folder of boards' keys. A board has several if it was wiped and enrolled again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._paths: dict[str, list[Path]] | None = None  # listed once: there may be 50,000
        self._read: dict[str, list[bytes]] = {}
        self._listed_s = 0.0
        self._changed_ns = 0

    def of(self, board: str) -> list[bytes]:
        if self._paths is None:
            self._paths, self._read, self._listed_s = {}, {}, time.monotonic()
            self._changed_ns = self._folder_time_ns()
            for path in self.folder.glob(_FILES):
                self._paths.setdefault(path.name.partition("-")[0], []).append(path)
        if board not in self._paths or not is_board_id(board):
            return []
        if board not in self._read:
            self._read[board] = [_read_key(path) for path in self._paths[board]]
        return self._read[board]

    def count(self) -> int:
        return sum(1 for _ in self.folder.glob(_FILES))

    def refresh(self) -> None:
        """Notices keys that were added or removed while the program was running."""
        is_old = time.monotonic() - self._listed_s > _LISTING_LASTS_S
        if is_old or self._folder_time_ns() != self._changed_ns:
            self._paths = None

    def create(self, board: str) -> bytes:
        if not is_board_id(board):
            raise InputError(f"{quoted(board)} is not a board's id")
        key = secrets.token_bytes(KEY_BYTES)
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with replacing(self.folder / f"{board}-{key_id(key)}.key") as path:
            path.write_text(key.hex() + "\n", "utf-8")
        self._paths = None
        return key

    def _folder_time_ns(self) -> int:
        try:
            return self.folder.stat().st_mtime_ns
        except OSError:
            return 0


def _read_key(path: Path) -> bytes:
    text = path.read_bytes()[:200].decode("utf-8-sig", errors="replace").strip()
    if not re.fullmatch(f"[0-9a-fA-F]{{{2 * KEY_BYTES}}}", text):
        raise InputError(f"{path}: a key file holds {2 * KEY_BYTES} hex digits and nothing else")
    return bytes.fromhex(text)
