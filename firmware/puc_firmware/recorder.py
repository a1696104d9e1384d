"""Numbers, seals and keeps every test, including one that the power cut short."""

import json
import os

from puc_core import events, record
from puc_core.events import Signal
from puc_core.link import to_json
from puc_firmware import flash
from puc_firmware.journal import Journal
from puc_firmware.spool import Spool, new_room

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.ports import Storage

# The largest record, its trace while it is spooled, and blocks for littlefs to copy into.
_RESERVE_BYTES = record.LARGEST_BYTES + record.LARGEST_TRACE_BYTES + 6 * 4096


class Recorder:
    def __init__(self, storage: "Storage", reset_cause: str = "power_on") -> None:
        self._reset_cause = reset_cause
        self._storage = storage
        self._room = new_room()
        self._pending_path = storage.folder + "/pending"
        self._key = flash.read(storage.folder + "/key")
        self._key_id: str | None = None
        self.journal = Journal(storage.folder)

    def key_id(self) -> str | None:
        if self._key and not self._key_id:
            self._key_id = record.key_id(self._key)
        return self._key_id

    def enrol(self, key: bytes) -> None:
        """Stores the board's key, once only: whoever could replace it could seal anything."""
        if len(key) != record.KEY_BYTES:
            raise ValueError(f"a key is {record.KEY_BYTES} bytes")
        if self._key and key != self._key:
            raise ValueError("this board already has a key")
        flash.write(self._storage.folder + "/key", key)
        self._key = key

    def new_trace(self) -> Spool:
        """An empty trace. It reuses the buffer of the last one, which must be finished with."""
        return Spool(self._storage.folder, self._room)

    def begin(self, header: "dict[str, Any]") -> None:
        """Gives the test its number. From here on it leaves a record, whatever happens."""
        journal = self.journal
        if not self._key:
            raise ValueError("this board has no key yet: run `puc device enrol`")
        if self._storage.free_bytes() < _RESERVE_BYTES:
            raise ValueError(
                f"the journal is full, with {journal.last - journal.released} records: "
                "connect the board to its station to hand them over"
            )
        header.update({"number": journal.last + 1, "previous": journal.last_digest})
        flash.write(self._pending_path, to_json(header))

    def finish(self, header: "dict[str, Any]", trace: Spool) -> str:
        """Seals the record, writes it to flash and returns its id. After an OSError, call again."""
        journal = self.journal
        if self._key and header["number"] > journal.last:
            journal.append(record.seal(self._key, header, trace))
        trace.remove()
        os.remove(self._pending_path)
        return record.record_id(header["board"], journal.last, journal.last_digest)

    def recover(self) -> None:
        """Records as aborted a test that began and never finished."""
        pending = flash.read(self._pending_path)
        if pending is None:
            return
        try:
            header = json.loads(pending.decode())
            procedure = record.procedure_for(header)
        except (ValueError, KeyError, TypeError):
            # Damaged flash. It still takes a number, so the station sees that something is missing.
            self.journal.append([b"damaged: ", pending])
            os.remove(self._pending_path)
            return
        trace, cut = self.new_trace(), Signal(0, events.POWER_LOST)
        trace.add(cut)
        procedure.feed(cut)
        header.update({"result": procedure.result, "reset_cause": self._reset_cause})
        self.finish(header, trace)
