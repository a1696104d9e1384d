"""Finds the records that are missing from the database, so that stations are asked for them."""

import time

from sqlalchemy import func, select

from puc_host.department.collector.ledger import Chain
from puc_host.department.database.connection import Database
from puc_host.department.database.tables import chains, records
from puc_host.mqtt.messages import Receipted, Wanted
from puc_host.records.board_keys import is_board_id

_MOST_GAPS = 20
_FIRST_WAIT_S, _LONGEST_WAIT_S = 10.0, 3600.0
_AT_A_TIME = 1000


class Gaps:
    """Decides when to ask for a gap: less and less often, since some can never be filled."""

    def __init__(self, database: Database) -> None:
        self._database = database
        # By station and chain: how many were missing, when they were asked for, and the wait.
        self._asked: dict[tuple[str, int], tuple[int, float, float]] = {}

    def to_ask(self, station: str, chain: Chain) -> list[Wanted]:
        missing, now_s = chain.highest - chain.held, time.monotonic()
        if not missing:
            self._asked.pop((station, chain.id), None)
            return []
        before, asked_s, wait_s = self._asked.get((station, chain.id), (0, 0.0, 0.0))
        if before and now_s < asked_s + (wait_s if missing == before else _FIRST_WAIT_S):
            return []
        wait_s = min(2 * wait_s, _LONGEST_WAIT_S) if missing == before else _FIRST_WAIT_S
        self._asked[station, chain.id] = (missing, now_s, wait_s)
        return gaps_in(self._database, chain)

    def lost(self, claims: list[tuple[str, Receipted]]) -> list[tuple[str, list[Wanted]]]:
        """What to ask of each station, given the latest records for which it has receipts.

        A database that was restored from a backup may lack those records, or earlier ones.
        """
        held: dict[tuple[str, str], Chain] = {}
        for start in range(0, len(claims), _AT_A_TIME):
            held |= self._held([latest for _, latest in claims[start : start + _AT_A_TIME]])
        found = []
        for station, latest in claims:
            if chain := held.get((latest.board, latest.sha256)):
                wanted = self.to_ask(station, chain)
            else:  # once it is back, the gap before it shows
                wanted = [Wanted(board=latest.board, first=latest.number, last=latest.number)]
            if wanted:
                found.append((station, wanted))
        return found

    def _held(self, claims: list[Receipted]) -> dict[tuple[str, str], Chain]:
        """The chains that hold the claimed records, by board and record hash."""
        boards = {each.board for each in claims if is_board_id(each.board)}
        by_board: dict[str, list[Chain]] = {}
        with self._database.reading() as db:
            for row in db.execute(select(chains).where(chains.c.board.in_(boards))):
                chain = Chain(row.id, row.board, row.held, row.highest)
                by_board.setdefault(row.board, []).append(chain)
            places = {c.place(e.number): c for e in claims for c in by_board.get(e.board, ())}
            query = select(records.c.place, records.c.sha256).where(records.c.place.in_(places))
            return {(places[at].board, sha256): places[at] for at, sha256 in db.execute(query)}


def gaps_in(database: Database, chain: Chain) -> list[Wanted]:
    start, place = chain.place(0), records.c.place
    before = func.lag(place, 1, start).over(order_by=place).label("before")
    steps = select(place, before).where(place.between(start, chain.place(chain.highest))).subquery()
    query = select(steps).where(steps.c.place > steps.c.before + 1).limit(_MOST_GAPS)
    with database.reading() as db:
        found = db.execute(query).all()
    return [
        Wanted(board=chain.board, first=low + 1 - start, last=high - 1 - start)
        for high, low in found
    ]
