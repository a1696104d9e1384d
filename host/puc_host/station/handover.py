"""Giving a board its key, and taking its records."""

import base64
import hashlib
from contextlib import suppress
from dataclasses import dataclass, field

from puc_core.record import LARGEST_BYTES
from puc_host.board.link import BoardLink, Message
from puc_host.common.errors import LinkError, StoreError
from puc_host.records.board_keys import Keys
from puc_host.records.record import Record, RecordError
from puc_host.station.store import Store


@dataclass
class Taken:
    records: int = 0
    roadside: int = 0
    alerts: list[str] = field(default_factory=list)  # what the store found odd about them

    def text(self) -> str:
        if not self.records:
            return "No records were waiting."
        share = f", {self.roadside} from the roadside" * bool(self.roadside)
        return f"{self.records} record{'s' * (self.records != 1)} came in{share}."


def enrol(link: BoardLink, keys: Keys, board: str) -> None:
    """Makes a key for a board, saves it, and then sends it to the board.

    In that order, a power cut cannot leave a board whose seals nobody can check.
    """
    link.ask("enrol", {"key": keys.create(board).hex()})


def sync(link: BoardLink, store: Store) -> list[str]:
    """Takes every record that the board holds. Returns what the store found odd about them."""
    return take_records(link, store, link.ask("hello")).alerts


def take_records(link: BoardLink, store: Store, hello: Message) -> Taken:
    taken = Taken()
    for number in range(hello["released"] + 1, hello["last"] + 1):
        sealed = _fetch(link, number)
        try:
            taken.alerts += store.add(sealed, hello["board"])
        except StoreError as error:
            kept = hello["last"] - number + 1
            raise StoreError(f"{error}. Nothing is lost: the board keeps {kept} more") from error
        link.ask("release", {"number": number, "sha256": hashlib.sha256(sealed).hexdigest()})
        taken.records += 1
        with suppress(RecordError):
            taken.roadside += Record(sealed).is_roadside
    return taken


def _fetch(link: BoardLink, number: int) -> bytes:
    sealed = b""
    while True:
        chunk = link.ask("fetch", {"number": number, "offset": len(sealed)})
        sealed += base64.b64decode(chunk["data"])
        if len(sealed) >= chunk["length"]:
            return sealed
        if not chunk["data"] or len(sealed) > 2 * LARGEST_BYTES:
            raise LinkError(f"the board does not give the whole of record {number}")
