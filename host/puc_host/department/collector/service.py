"""The collector's loop: gather a batch, check it, commit it, and only then give receipts."""

import gc
import hashlib
import secrets
import time
from collections import Counter, defaultdict
from concurrent.futures import Future, ThreadPoolExecutor

from pydantic import ValidationError
from sqlalchemy.exc import DataError, IntegrityError

from puc_host.common.errors import StoreError, printable, quoted
from puc_host.department.collector.examiner import Arrival, Examiner, Rejection
from puc_host.department.collector.gaps import Gaps
from puc_host.department.collector.ledger import Entered, Ledger
from puc_host.department.database.connection import Database
from puc_host.mqtt import topics
from puc_host.mqtt.connection import Access, Connection, log
from puc_host.mqtt.messages import MOST_LISTED, Receipt, SetAside, Status, first_mistake
from puc_host.records.board_keys import Keys

# About half a second's work at the most, so that no receipt is late.
_MOST_IN_BATCH, _MOST_REPLAYED_IN_BATCH = 900, 100
_MOST_BATCH_BYTES = 8_000_000
_GATHER_S = 0.2
_LULL_S = 0.005
_AFTER_ERROR_S = 1.0


class Collector:
    def __init__(
        self, access: Access, database: Database, keys: Keys, replays: bool = True
    ) -> None:
        self.tally: Counter[str] = Counter()
        self._keys = keys
        self._examiner, self._ledger = Examiner(keys, replays), Ledger(database)
        self._batch: list[tuple[str, bytes, bool]] = []
        self._batch_bytes = 0
        self._most = _MOST_REPLAYED_IN_BATCH if replays else _MOST_IN_BATCH
        self._gaps = Gaps(database)
        self._overlaps = database.is_postgresql  # SQLite would only contend for the GIL
        self._writer = ThreadPoolExecutor(1, "ledger")
        self._under_way: Future[list[Entered]] | None = None
        # Kept until they are written, since no will comes twice. By station, and whether a will.
        self._news: dict[tuple[str, bool], tuple[Status, bool]] = {}
        self.connection = Connection(access, "collector-" + secrets.token_hex(6), self._receive)
        # A shared subscription gets no retained message, so each collector reads every status.
        share = f"$share/{_group(access)}/" if database.is_postgresql else ""
        self.connection.subscriptions = [
            (share + topics.topic(topics.EVERY_STATION, topics.RECORDS), 1),
            (topics.topic(topics.EVERY_STATION, topics.STATUS), 1),
        ]

    def turn(self) -> None:
        """PostgreSQL writes a full batch while the next is read. Its receipts go in that turn."""
        collects_garbage = gc.isenabled()
        gc.disable()  # it would go through the batch's headers again and again, and free none
        try:
            self._gather(_LULL_S if self._under_way else _GATHER_S)
            batch, self._batch, self._batch_bytes = self._batch, [], 0
            examined = self._examine(batch)
            earlier, self._under_way = self._under_way, None
            entered = earlier.result() if earlier else []
            if len(batch) >= self._most and self._overlaps:
                self._send(self._receipts(entered))
                self._under_way = self._writer.submit(self._enter, *examined)
            else:
                self._send(self._receipts(entered + self._enter(*examined)))
        except StoreError as error:
            log.error("%s. No receipt was given, so the stations will send these again.", error)
            time.sleep(_AFTER_ERROR_S)
        finally:
            if collects_garbage:
                gc.enable()

    def take(self, batch: list[tuple[str, bytes, bool]]) -> dict[str, Receipt]:
        """Each message is its topic, payload and whether it was retained. Returns the receipts."""
        return self._receipts(self._enter(*self._examine(batch)))

    def _gather(self, wait_s: float) -> None:
        self.connection.poll(wait_s)
        until_s = time.monotonic() + _GATHER_S
        while 0 < len(self._batch) < self._most and self._batch_bytes < _MOST_BATCH_BYTES:
            before, before_s = len(self._batch), time.monotonic()
            self.connection.poll(_LULL_S)
            now_s = time.monotonic()
            if now_s > until_s or (len(self._batch) == before and now_s - before_s >= _LULL_S):
                break

    def _examine(
        self, batch: list[tuple[str, bytes, bool]]
    ) -> tuple[list[Arrival], list[Rejection]]:
        self._keys.refresh()
        arrivals, rejections = [], []
        for topic, payload, retained in batch:
            read = self._read(topic, payload)
            if isinstance(read, Arrival):
                arrivals.append(read)
            elif isinstance(read, Rejection):
                rejections.append(read)
            elif read:
                self._news.pop(key := (read.station, read.state == "lost"), None)
                self._news[key] = (read, retained)
        return arrivals, rejections

    def _enter(self, arrivals: list[Arrival], rejections: list[Rejection]) -> list[Entered]:
        """A record that the database will not take is found by halving, and holds up no other."""
        try:
            return [self._ledger.enter(arrivals, rejections)] if arrivals or rejections else []
        except (StoreError, ValueError, OverflowError) as error:
            of_data = isinstance(error.__cause__, DataError | IntegrityError)
            if not arrivals or (isinstance(error, StoreError) and not of_data):
                raise
            if half := len(arrivals) // 2:
                return self._enter(arrivals[:half], []) + self._enter(arrivals[half:], rejections)
            station, record = arrivals[0].station, arrivals[0].record
            text = f"{record.id}: it cannot be stored: {error}"[:300]
            unfit = Rejection(station, "malformed", text, record.sealed)
            return self._enter([], [*rejections, unfit])

    def _receipts(self, committed: list[Entered]) -> dict[str, Receipt]:
        receipts: dict[str, Receipt] = defaultdict(
            lambda: Receipt(stored=[], set_aside=[], wanted=[])  # quicker than copying defaults
        )
        for entered in committed:
            self._acknowledge(entered, receipts)
        if news := list(self._news.values()):
            self._ledger.note(news)
            self._news.clear()
            claims = [(s.station, r) for s, _ in news if s.state == "online" for r in s.receipted]
            for station, wanted in self._gaps.lost(claims):
                receipts[station].wanted += wanted
        for each in receipts.values():
            del each.stored[MOST_LISTED:], each.set_aside[MOST_LISTED:], each.wanted[MOST_LISTED:]
        return receipts

    def _send(self, receipts: dict[str, Receipt]) -> None:
        """At QoS 0: a lost receipt only brings the record again, and then another receipt."""
        with self.connection.together():
            for station, receipt in receipts.items():
                topic = topics.topic(station, topics.RECEIPTS)
                self.connection.publish(topic, receipt.payload(), 0)

    def _receive(self, topic: str, payload: bytes, retained: bool) -> None:
        self._batch.append((topic, payload, retained))
        self._batch_bytes += len(payload)

    def _read(self, topic: str, payload: bytes) -> Arrival | Rejection | Status | None:
        station, kind = topics.split(topic) or ("", "")
        if len(payload) > topics.LARGEST_PAYLOAD_BYTES:
            return Rejection(station, "too_large", f"{len(payload)} bytes were dropped unread", b"")
        if kind == topics.RECORDS:
            try:
                return self._examiner.examine(station, payload)
            except Exception as error:  # it would come again after every restart
                text = printable(f"it cannot be examined: {error!r}")[:300]
                return Rejection(station, "malformed", text, payload)
        if kind != topics.STATUS:
            return Rejection(station, "wrong_topic", f"it came on {quoted(topic, 120)}", payload)
        try:
            status = Status.model_validate_json(payload) if payload else None  # empty: cleared
        except ValidationError as error:
            return Rejection(station, "malformed", f"status: {first_mistake(error)}", payload)
        if status and status.station != station:
            return Rejection(
                station, "wrong_topic", f"it is the status of {status.station}", payload
            )
        return status

    def _acknowledge(self, entered: Entered, receipts: dict[str, Receipt]) -> None:
        self.tally.update(
            stored=entered.new,
            repeated=len(entered.stored) - entered.new,
            set_aside=len(entered.rejections),
        )
        for arrival in entered.stored:
            receipts[arrival.station].stored.append(arrival.record.digest)
        for each in entered.rejections:
            if each.station:
                receipts[each.station].set_aside.append(
                    SetAside(sha256=each.sha256, reason=each.reason)
                )
        for each in {(each.station, each.reason): each for each in entered.rejections}.values():
            log.warning(
                "Set aside from %s (%s): %s.", each.station or "nobody", each.reason, each.text
            )
        for station, chain in entered.with_gaps.values():
            receipts[station].wanted += self._gaps.to_ask(station, chain)


def _group(access: Access) -> str:
    """Mosquitto lets anyone join a group, and drops the share of a member who may not read it.

    So the name is one that only those with the collectors' password can know.
    """
    secret = (access.password or "").encode(errors="replace")
    return "puc-" + hashlib.pbkdf2_hmac("sha256", secret, b"puc-collectors", 100_000)[:12].hex()
