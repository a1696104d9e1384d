"""Decides which records of the outbox to send, or send again, and applies the receipts.

It does no networking, and its caller gives it the time.
"""

import base64
import random

from puc_host.common import india_time
from puc_host.common.errors import printable
from puc_host.mqtt.messages import Receipt, Upload
from puc_host.records.record import Record, RecordError
from puc_host.station.store.outbox import Outbox

WINDOW = 16  # the most records that await a receipt, so that a backlog cannot flood the broker
FIRST_WAIT_S, LONGEST_WAIT_S = 5.0, 300.0


class Uploader:
    def __init__(self, station: str, outbox: Outbox) -> None:
        self.unanswered = False  # a whole wait has passed with no receipt
        self._station = station
        self._outbox = outbox
        self._sent: dict[str, float] = {}  # by hash: when to send it again
        self._first_sent: dict[str, float] = {}
        self._wait_s, self._now_s = FIRST_WAIT_S, 0.0

    def start_again(self) -> None:
        """Forgets what was sent, since it may have been lost with the old connection."""
        self._sent.clear()
        self._first_sent.clear()
        self._wait_s = FIRST_WAIT_S

    def due(self, now_s: float) -> list[bytes]:
        """The messages to publish now: new records, and those whose receipt is overdue."""
        hashes = self._outbox.due(india_time.now_s(), WINDOW)
        self._sent = {each: self._sent[each] for each in hashes if each in self._sent}
        self._first_sent = {each: self._first_sent.get(each, now_s) for each in hashes}
        self._now_s = now_s
        if any(again_s <= now_s for again_s in self._sent.values()):
            self._wait_s, self.unanswered = min(2 * self._wait_s, LONGEST_WAIT_S), True
        again_s = now_s + self._wait_s * random.uniform(0.8, 1.2)
        payloads = []
        for each in hashes:
            if self._sent.get(each, now_s) <= now_s and (payload := self._payload(each)):
                self._sent[each] = again_s
                payloads.append(payload)
        return payloads

    def take(self, receipts: list[Receipt]) -> None:
        stored = [each for receipt in receipts for each in receipt.stored]
        refused = [
            (each.sha256, printable(each.reason))
            for receipt in receipts
            for each in receipt.set_aside
        ]
        if stored or refused:
            self._outbox.settle(stored, refused, india_time.now_s())
            # A collector that is far behind must not be sent everything several times over.
            sent_s = min(
                (self._first_sent.get(each, self._now_s) for each in stored), default=self._now_s
            )
            self._wait_s = min(max(FIRST_WAIT_S, 2 * (self._now_s - sent_s)), LONGEST_WAIT_S)
            self.unanswered = False
            for each in stored:
                self._sent.pop(each, None)
        if wanted := [(w.board, w.first, w.last) for receipt in receipts for w in receipt.wanted]:
            self._outbox.put_back(wanted)

    def _payload(self, sha256: str) -> bytes | None:
        """The upload of one record, or None if the stored copy is damaged.

        It is made from the sealed bytes alone, which hold no details of the owner.
        """
        sealed = self._outbox.sealed(sha256)
        try:
            record = Record(sealed)
        except RecordError:
            record = None
        if record is None or record.digest != sha256:  # no receipt could ever name it
            self._outbox.settle([], [(sha256, "damaged_in_store")], india_time.now_s())
            return None
        text = base64.b64encode(sealed).decode()
        try:
            return Upload(station=self._station, sealed=text, result=record.fields).payload()
        except ValueError:  # such as a header nested too deeply; the evidence still goes
            return Upload(station=self._station, sealed=text, result={}).payload()
