"""The collector's loop: gather a batch, check it, commit it, and only then give receipts."""

import secrets
import time
from collections import Counter, defaultdict

from pydantic import ValidationError

from puc_host.collector import gaps
from puc_host.collector.database import Database
from puc_host.collector.examiner import Arrival, Examiner, Rejection
from puc_host.collector.ledger import Entered, Ledger
from puc_host.errors import StoreError, quoted
from puc_host.keys import Keys
from puc_host.remote import topics
from puc_host.remote.connection import Access, Connection, log
from puc_host.remote.messages import MOST_LISTED, Receipt, SetAside, Status, first_mistake

_MOST_IN_BATCH = 500
_MOST_BATCH_BYTES = 8_000_000
_GATHER_S = 0.2
_LULL_S = 0.005
_ASK_AGAIN_S = 10.0
_SHARE = "$share/puc-collectors/"


class Collector:
    def __init__(
        self, access: Access, database: Database, keys: Keys, replays: bool = True
    ) -> None:
        self.tally: Counter[str] = Counter()
        self._database, self._keys = database, keys
        self._examiner, self._ledger = Examiner(keys, replays), Ledger(database)
        self._batch: list[tuple[str, bytes, bool]] = []
        self._batch_bytes = 0
        self._asked: set[int] = set()  # the chains whose gaps were asked for lately
        self._forget_s = 0.0
        self.connection = Connection(access, "collector-" + secrets.token_hex(6), self._receive)
        # A shared subscription gets no retained message, so each collector reads every status.
        uploads = _SHARE * database.is_postgresql + topics.topic(
            topics.EVERY_STATION, topics.RECORDS
        )
        self.connection.subscriptions = [
            (uploads, 1),
            (topics.topic(topics.EVERY_STATION, topics.STATUS), 1),
        ]

    def turn(self) -> None:
        self.connection.poll(_GATHER_S)
        until_s, lulls = time.monotonic() + _GATHER_S, 0
        while 0 < len(self._batch) < _MOST_IN_BATCH and self._batch_bytes < _MOST_BATCH_BYTES:
            before = len(self._batch), time.monotonic()
            self.connection.poll(_LULL_S)
            lulls += len(self._batch) == before[0] and time.monotonic() - before[1] >= _LULL_S
            if lulls or time.monotonic() > until_s:
                break
        batch, self._batch, self._batch_bytes = self._batch, [], 0
        try:
            for station, receipt in self.take(batch).items() if batch else ():
                self.connection.publish(
                    topics.topic(station, topics.RECEIPTS), receipt.payload(), 1
                )
        except StoreError as error:
            log.error("%s. No receipt was given, so the stations will send these again.", error)
            time.sleep(1)

    def take(self, batch: list[tuple[str, bytes, bool]]) -> dict[str, Receipt]:
        """Each message is its topic, payload and whether it was retained. Returns the receipts."""
        self._keys.refresh()
        read = [self._read(topic, payload) for topic, payload, _ in batch]
        arrivals = [each for each in read if isinstance(each, Arrival)]
        rejections = [each for each in read if isinstance(each, Rejection)]
        news = [
            (each, m[2]) for each, m in zip(read, batch, strict=True) if isinstance(each, Status)
        ]
        receipts: dict[str, Receipt] = defaultdict(Receipt)
        if arrivals or rejections:
            self._acknowledge(self._ledger.enter(arrivals, rejections), receipts)
        if news:
            self._ledger.note(news)
        for status, _ in news:
            for latest in status.receipted if status.state == "online" else ():
                if wanted := gaps.lost_since(self._database, latest):
                    receipts[status.station].wanted += wanted
        for receipt in receipts.values():
            del receipt.wanted[MOST_LISTED:]
        return receipts

    def _receive(self, topic: str, payload: bytes, retained: bool) -> None:
        self._batch.append((topic, payload, retained))
        self._batch_bytes += len(payload)

    def _read(self, topic: str, payload: bytes) -> Arrival | Rejection | Status | None:
        station, kind = topics.split(topic) or ("", "")
        if len(payload) > topics.LARGEST_PAYLOAD_BYTES:
            return Rejection(station, "too_large", f"{len(payload)} bytes were dropped unread", b"")
        if kind == topics.RECORDS:
            return self._examiner.examine(station, payload)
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
        if time.monotonic() >= self._forget_s:
            self._asked, self._forget_s = set(), time.monotonic() + _ASK_AGAIN_S
        for station, chain in entered.with_gaps.values():
            if chain.id not in self._asked:
                self._asked.add(chain.id)
                receipts[station].wanted += gaps.gaps_in(self._database, chain)
