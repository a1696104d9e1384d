"""The records that the collector has yet to give its receipt for."""

import sqlite3
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager

Guard = Callable[[], AbstractContextManager[None]]


class Outbox:
    """A record enters it in the transaction that stores the record."""

    def __init__(self, db: sqlite3.Connection, reading: Guard, writing: Guard) -> None:
        self._db, self._reading, self._writing = db, reading, writing

    def counts(self) -> tuple[int, int]:
        """All of them, and those that the collector has set aside."""
        with self._reading():
            total, refused = self._db.execute(
                "SELECT count(*), count(refusal) FROM outbox"
            ).fetchone()
        return total, refused

    def last_refusal(self) -> str:
        query = "SELECT refusal FROM outbox WHERE refusal IS NOT NULL ORDER BY record DESC LIMIT 1"
        with self._reading():
            return "".join(row[0] for row in self._db.execute(query))

    def due(self, now_s: int, most: int) -> list[str]:
        """The hashes of the oldest, less those that wait after being set aside."""
        query = (
            "SELECT sha256 FROM outbox CROSS JOIN records ON seq = record WHERE due_s <= ? "
            "ORDER BY record LIMIT ?"
        )
        with self._reading():
            return [row[0] for row in self._db.execute(query, (now_s, most))]

    def sealed(self, sha256: str) -> bytes:
        with self._reading():
            (row,) = self._db.execute("SELECT sealed FROM records WHERE sha256 = ?", (sha256,))
        return row[0] if isinstance(row[0], bytes) else b""

    def settle(
        self, stored: Iterable[str], refused: Iterable[tuple[str, str]], again_s: int
    ) -> None:
        """`refused` is hashes and reasons. Those are kept, and due again at `again_s`."""
        which = "record = (SELECT seq FROM records WHERE sha256 = ?)"
        with self._writing():
            self._db.executemany(f"DELETE FROM outbox WHERE {which}", [(each,) for each in stored])
            self._db.executemany(
                f"UPDATE outbox SET refusal = ?, due_s = ? WHERE {which}",
                [(reason, again_s, sha256) for sha256, reason in refused],
            )

    def put_back(self, ranges: Iterable[tuple[str, int, int]]) -> None:
        """Each is a board, and the first and last of its numbers."""
        chosen = "SELECT seq FROM records WHERE board = ? AND number BETWEEN ? AND ?"
        with self._writing():
            self._db.executemany(f"INSERT OR IGNORE INTO outbox (record) {chosen}", ranges)

    def make_all_due(self) -> None:
        with self._writing():
            self._db.execute("UPDATE outbox SET due_s = 0 WHERE due_s")

    def receipted(self, most: int) -> list[tuple[str, int, str]]:
        """Board, number and hash of each board's latest record that has left."""
        query = """SELECT board, number, sha256 FROM records WHERE seq IN (
            SELECT max(seq) FROM records WHERE seq NOT IN (SELECT record FROM outbox) GROUP BY board
            ) ORDER BY seq DESC LIMIT ?"""
        with self._reading():
            return [(row[0], row[1], row[2]) for row in self._db.execute(query, (most,))]
