"""Sends a station's status, live readings and records, from a thread of its own.

It holds no link to the board, so nothing that it receives can start a test or change one.
"""

import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

from filelock import FileLock, Timeout
from pydantic import ValidationError

from puc_host.common import india_time
from puc_host.common.errors import InputError, StoreError, quoted
from puc_host.mqtt import topics
from puc_host.mqtt.connection import Connection, access_to, log
from puc_host.mqtt.messages import HEARTBEAT_S, Receipt, Status
from puc_host.settings.schema import Settings
from puc_host.station.bridge import status_messages
from puc_host.station.bridge.uploader import Uploader
from puc_host.station.folder import Station
from puc_host.station.store.outbox import Outbox

_POLL_S = 0.1
_LOOK_S = 1.0  # for new records
_LIVE_S = 1.0
_STATUS_S = 5.0  # a status is sent at most this often
_CLOSE_S = 3.0
# A board's odd answer must not stop the records.
_ODD = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, OSError)
_REFUSALS = {
    "unknown_board": "it has no key for this board; ask the department to add it",
    "seal": "a seal does not match the key that it has for this board",
    "replay": "a trace does not give its verdict there; its version may be older than ours",
    "fork": "it already has other records with these numbers",
    "wrong_topic": "this board belongs to another station; ask the department to allow it here",
    "malformed": "it cannot read them",
    "too_large": "they are too large",
    "damaged_in_store": "this station's own copy is damaged; restore the store from a backup",
}


class Bridge:
    """A station's connection to the department, served by a background thread.

    Other threads may set `settings` and `hello`, call `show` and read attributes. None of it waits.
    """

    def __init__(self, station: Station, settings: Settings, url: str | None = None) -> None:
        self.name = settings.broker.station or settings.centre.code
        access = access_to(url, settings.broker, station.folder, self.name)
        if not self.name:
            raise InputError(
                "the station's name is not set: set broker.station in "
                f"{station.settings_path} to the name that the department gave it"
            )
        if not topics.is_station(self.name):
            raise InputError(
                "set broker.station to the name that the department gave this station: "
                f"letters, digits, dots, hyphens and underscores, not {quoted(self.name)}"
            )
        self.settings = settings
        self.hello: dict[str, Any] | None = None
        self.backlog: int | None = None
        self.trouble = ""  # why uploads fail although the broker can be reached
        self._station, self._username = station, access.username
        self._live: tuple[dict[str, Any], dict[str, Any]] | None = None
        self._receipts: deque[Receipt] = deque(maxlen=1000)
        self._status: Status | None = None
        self._look_s = self._live_s = self._status_s = self._heartbeat_s = 0.0
        lost = Status(station=self.name, state="lost").model_dump_json(exclude_unset=True)
        will = (self._topic(topics.STATUS), lost.encode())
        self.connection = Connection(access, self.name, self._receive, will)
        self.connection.subscriptions = [(self._topic(topics.RECEIPTS), 1)]
        self._lock = FileLock(station.folder / "bridge.lock", thread_local=False)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="bridge", daemon=True)

    def __enter__(self) -> "Bridge":
        return self.start()

    def start(self, wait_s: float = 0) -> "Bridge":
        """Starts the thread. Waits up to `wait_s` for another bridge to leave the folder."""
        self._station.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        try:
            self._lock.acquire(timeout=wait_s)
        except Timeout:
            raise InputError(
                f"another program is already the bridge of {self._station.folder}"
            ) from None
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._thread.join(_CLOSE_S)
        self._lock.release()

    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def show(self, about: dict[str, Any], live: dict[str, Any]) -> None:
        self._live = (about, live)

    def _topic(self, kind: str) -> str:
        return topics.topic(self.name, kind)

    def _run(self) -> None:
        try:
            while not self._closing.is_set():
                try:
                    with self._station.store() as store:
                        self._serve(store.outbox)
                except (StoreError, InputError, OSError) as error:
                    self._complain(str(error))
                    self._closing.wait(_STATUS_S)
        except Exception as error:
            self.trouble = f"the bridge failed: {error!r}"
            log.exception("The bridge failed.")
            self.connection.abandon()  # this is no clean exit, so the will stands
        else:
            last = self._status or Status(station=self.name, state="offline")
            self.connection.close(_stamped(last.model_copy(update={"state": "offline"})))

    def _serve(self, outbox: Outbox) -> None:
        uploader, connections = Uploader(self.name, outbox), 0
        outbox.make_all_due()
        while not self._closing.is_set():
            self.connection.poll(_POLL_S)
            now_s = time.monotonic()
            if self.connection.connections != connections:
                connections = self.connection.connections
                uploader.start_again()
                self._look_s = self._status_s = self._heartbeat_s = 0.0
                self._live = None  # of a test that may have ended long ago
            if self._receipts:
                uploader.take([self._receipts.popleft() for _ in range(len(self._receipts))])
                self._look_s = 0.0
            # On a slow link, more would only queue behind what is still going out.
            if self.connection.is_behind:
                continue
            if self.connection.is_up:
                self._tell_news(outbox, now_s)
            if now_s >= self._look_s:
                self._look_s = now_s + _LOOK_S
                self._upload(uploader, outbox, now_s)
        self._status = status_messages.status(self.name, self.settings, None, outbox)

    def _upload(self, uploader: Uploader, outbox: Outbox, now_s: float) -> None:
        if self.connection.is_up:
            for payload in uploader.due(now_s):
                self.connection.publish(self._topic(topics.RECORDS), payload, 1)
        self.backlog, set_aside = outbox.counts()
        if uploader.unanswered:
            mismatch = (
                f"; broker.station is {self.name} but broker.username is {self._username}, "
                "and a broker drops what is sent under another's name"
            ) * (self.name != self._username)
            self._complain(f"no receipt comes from the collector{mismatch}")
        elif set_aside:
            code = outbox.last_refusal()
            why = _REFUSALS.get(code, "its reason is new to this version")
            self._complain(f"the collector has set records aside: {why} ({code})")
        else:
            self._complain("")

    def _tell_news(self, outbox: Outbox, now_s: float) -> None:
        if now_s >= self._status_s:
            self._status_s = now_s + _STATUS_S
            try:
                status = status_messages.status(self.name, self.settings, self.hello, outbox)
            except _ODD:
                status = status_messages.status(self.name, self.settings, None, outbox)
            if status != self._status or now_s >= self._heartbeat_s:
                self._status, self._heartbeat_s = status, now_s + HEARTBEAT_S
                self.connection.publish(self._topic(topics.STATUS), _stamped(status), 1, True)
        if self._live and now_s >= self._live_s:
            latest, self._live, self._live_s = self._live, None, now_s + _LIVE_S
            with suppress(*_ODD):
                payload = status_messages.live(self.name, *latest).payload()
                self.connection.publish(self._topic(topics.LIVE), payload, 0)

    def _receive(self, topic: str, payload: bytes, retained: bool) -> None:
        """Queues a receipt. A retained one is ignored: it is old, and comes at every connection."""
        ours = topic == self._topic(topics.RECEIPTS) and not retained
        if ours and len(payload) <= topics.LARGEST_PAYLOAD_BYTES:
            with suppress(ValidationError):
                self._receipts.append(Receipt.model_validate_json(payload))

    def _complain(self, trouble: str) -> None:
        if trouble and trouble != self.trouble:
            log.warning("%s%s.", trouble[0].upper(), trouble[1:])
        self.trouble = trouble


def _stamped(status: Status) -> bytes:
    return status.model_copy(update={"time": india_time.moment(india_time.now_s())}).payload()
