"""Checks an upload as far as that needs no database: its form, its seal and its replay."""

import hashlib
from dataclasses import dataclass

from pydantic import ValidationError

from puc_core.record import key_id
from puc_core.trace import read_trace
from puc_host.common.errors import InputError, printable, quoted
from puc_host.department.flags.facts import facts_of
from puc_host.mqtt.messages import Sealed, first_mistake
from puc_host.records.board_keys import Keys
from puc_host.records.record import RecordError, SealedRecord
from puc_host.records.verify import replay_problem, seal_holds

_HIGHEST_NUMBER = (1 << 31) - 1


@dataclass(frozen=True)
class Arrival:
    """An uploaded record that has passed these checks."""

    station: str
    record: SealedRecord
    key_id: str
    facts: str | None = None  # for the flags


@dataclass(frozen=True)
class Rejection:
    """A message that is to be set aside, and why."""

    station: str
    reason: str  # a stable code
    text: str
    payload: bytes  # the sealed bytes, where it has any

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.payload).hexdigest()


class Examiner:
    def __init__(self, keys: Keys, replays: bool = True) -> None:
        """`replays=False` skips the replay, and is only for the benchmark."""
        self._keys = keys
        self._replays = replays
        self._key_ids: dict[bytes, str] = {}

    def examine(self, station: str, payload: bytes) -> Arrival | Rejection:
        try:
            upload = Sealed.model_validate_json(payload)
        except ValidationError as error:
            return Rejection(station, "malformed", first_mistake(error), payload)
        sealed = upload.sealed
        if upload.station != station:
            return Rejection(station, "wrong_topic", f"it says it is from {upload.station}", sealed)
        try:
            record = SealedRecord(sealed)
        except RecordError as error:
            return Rejection(station, "malformed", str(error), sealed)
        found = self._examine(station, record)
        if isinstance(found, Arrival):
            return found
        return Rejection(
            station, found[0], printable(f"{record.id[:90]}: {found[1]}")[:300], sealed
        )

    def _examine(self, station: str, record: SealedRecord) -> Arrival | tuple[str, str]:
        try:
            keys = self._keys.of(record.board)
        except (InputError, OSError) as error:
            return "unknown_board", str(error)
        if not keys:
            return "unknown_board", f"there is no key for board {quoted(record.board)}"
        key = next((key for key in keys if seal_holds(record, [key])), None)
        if key is None:
            return "seal", "its seal does not match: it was changed, or has another key"
        if not 0 < record.number <= _HIGHEST_NUMBER:
            return "malformed", "no board gives such a number"
        if key not in self._key_ids:
            self._key_ids[key] = key_id(key)
        if not self._replays:
            return Arrival(station, record, self._key_ids[key])
        try:
            record.public_fields()
            events = list(read_trace(record.trace))
        except ValueError as error:
            return "malformed", str(error)
        if problem := replay_problem(record, events):
            return problem
        return Arrival(station, record, self._key_ids[key], facts_of(record, events).dump())
