"""Giving a board its key, and taking its records."""

import base64
import hashlib

from puc_core.record import LARGEST_BYTES
from puc_host.board_link import BoardLink
from puc_host.errors import LinkError, StoreError
from puc_host.keys import Keys
from puc_host.store import Store


def enrol(link: BoardLink, keys: Keys, board: str) -> None:
    """The key is on disk before the board has it, so no cut leaves a board that none can check."""
    link.ask("enrol", {"key": keys.create(board).hex()})


def sync(link: BoardLink, store: Store) -> list[str]:
    """Takes every record that the board holds. Returns what the store found odd about them."""
    hello = link.ask("hello")
    alerts = []
    for number in range(hello["released"] + 1, hello["last"] + 1):
        sealed = _fetch(link, number)
        try:
            alerts += store.add(sealed, hello["board"])
        except StoreError as error:
            kept = hello["last"] - number + 1
            raise StoreError(f"{error}. Nothing is lost: the board keeps {kept} more") from error
        link.ask("release", {"number": number, "sha256": hashlib.sha256(sealed).hexdigest()})
    return alerts


def _fetch(link: BoardLink, number: int) -> bytes:
    sealed = b""
    while True:
        chunk = link.ask("fetch", {"number": number, "offset": len(sealed)})
        sealed += base64.b64decode(chunk["data"])
        if len(sealed) >= chunk["length"]:
            return sealed
        if not chunk["data"] or len(sealed) > 2 * LARGEST_BYTES:
            raise LinkError(f"the board does not give the whole of record {number}")
