"""Reads the collector's records as if from a station's store, to list, export or verify them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, false, func, literal, select

from puc_core.record import record_id
from puc_host.common.errors import printable
from puc_host.common.india_time import DAY_S, day_start_s, moment
from puc_host.department.database.connection import Database
from puc_host.department.database.mark_key import mark_key
from puc_host.department.database.tables import NUMBER_BITS, chains, records
from puc_host.records.entry import Entry
from puc_host.records.search import Search

_ROWS_AT_A_TIME = 200
_COLUMNS = ("sha256", "time_s", "mark_key", "outcome")


@dataclass
class Collected(Entry):
    station: str = ""
    received_s: int = 0

    def collected(self) -> dict[str, str]:
        """Which station sent the record, and when it arrived. No seal covers this."""
        return {"station": self.station, "received": moment(self.received_s).isoformat()}

    def fields(self) -> dict[str, Any]:
        return super().fields() | {"collected": self.collected()}

    def expected_index(self) -> dict[str, Any]:
        index = super().expected_index() | {"mark_key": mark_key(self.record.header["mark"])}
        return {name: index[name] for name in self.index}


class Archive:
    """The records in the collector's database: all of them, or those that `station` sent."""

    def __init__(self, database: Database, station: str | None = None) -> None:
        self._database = database
        self._station = station

    def __enter__(self) -> "Archive":
        return self

    def __exit__(self, *error: object) -> None:
        self._database.__exit__(*error)

    def entries(self, search: Search, latest: int | None = None) -> Iterator[Collected]:
        """The matching records in chain order, or only the `latest` by test time, newest first."""
        chain = chains.c.id == records.c.place // (1 << NUMBER_BITS)
        board = select(chains.c.board).where(chain).scalar_subquery().label("board")
        names = (*_COLUMNS, "place", "station", "received_s", "sealed")
        columns = [records.c[name] for name in names]
        query = select(board, *columns).where(*self._conditions(search))
        if latest is None:
            query = query.order_by(records.c.place)
        else:
            query = query.order_by(records.c.time_s.desc(), records.c.place.desc()).limit(latest)
        with self._database.reading() as db:
            for row in db.execution_options(yield_per=_ROWS_AT_A_TIME).execute(query).mappings():
                number = row["place"] % (1 << NUMBER_BITS)
                index = {name: row[name] for name in (*_COLUMNS, "board")} | {"number": number}
                index["id"] = record_id(row["board"], number, row["sha256"])
                sealed = row["sealed"] if isinstance(row["sealed"], bytes) else b""
                yield Collected(row["place"], index, sealed, [], row["station"], row["received_s"])

    def count(self, search: Search) -> int:
        query = select(func.count()).select_from(records).where(*self._conditions(search))
        with self._database.reading() as db:
            return db.scalar(query) or 0

    def _conditions(self, search: Search) -> Iterator[ColumnElement[bool]]:
        if self._station is not None:
            yield records.c.station == self._station
        if search.mark is not None:
            yield records.c.mark_key == mark_key(search.mark)
        if search.mark_part is not None:
            yield records.c.mark_key.contains(mark_key(search.mark_part), autoescape=True)
        if search.first_day:
            yield records.c.time_s >= day_start_s(search.first_day)
        if search.last_day:
            yield records.c.time_s < day_start_s(search.last_day) + DAY_S
        if search.outcome:
            yield records.c.outcome == search.outcome
        if search.id is not None:
            yield _has_id(printable(search.id))


def _has_id(text: str) -> ColumnElement[bool]:
    board, number, digest = ["", "", *text.rsplit("-", 2)][-3:]
    if not (number.isascii() and number.isdigit() and len(number) < 10 and len(digest) == 6):
        return false()
    step = literal(1 << NUMBER_BITS, BigInteger)  # or PostgreSQL takes it for 32 bits
    places = select(chains.c.id * step + int(number)).where(chains.c.board == board)
    return records.c.place.in_(places) & records.c.sha256.startswith(digest, autoescape=True)
