"""The boards' secret keys, one file each, named after board and key."""

import re
import secrets
from pathlib import Path

from puc_core.record import KEY_BYTES, key_id
from puc_host.errors import InputError, quoted
from puc_host.files import replacing

_BOARD_ID = re.compile(r"[A-Za-z0-9]{1,32}")


class Keys:
    """A board has several if its flash was wiped and it was enrolled again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._read: dict[str, list[bytes]] = {}

    def of(self, board: str) -> list[bytes]:
        if board not in self._read:
            paths = self.folder.glob(f"{board}-*.key") if _BOARD_ID.fullmatch(board) else ()
            self._read[board] = [_read_key(path) for path in paths]
        return self._read[board]

    def create(self, board: str) -> bytes:
        if not _BOARD_ID.fullmatch(board):
            raise InputError(f"{quoted(board)} is not a board's id")
        key = secrets.token_bytes(KEY_BYTES)
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with replacing(self.folder / f"{board}-{key_id(key)}.key") as path:
            path.write_text(key.hex() + "\n")
        self._read.pop(board, None)
        return key


def _read_key(path: Path) -> bytes:
    text = path.read_bytes()[:200].decode("utf-8-sig", errors="replace").strip()
    if not re.fullmatch(f"[0-9a-fA-F]{{{2 * KEY_BYTES}}}", text):
        raise InputError(f"{path}: a key file holds {2 * KEY_BYTES} hex digits and nothing else")
    return bytes.fromhex(text)
