"""Writes what has arrived, each record once and in its place in its board's chain."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from puc_core.record import NO_PREVIOUS
from puc_host.common import india_time
from puc_host.common.errors import printable
from puc_host.department.collector import register
from puc_host.department.collector.examiner import Arrival, Rejection
from puc_host.department.database.bulk import among, insert_rows, run_with
from puc_host.department.database.connection import Database
from puc_host.department.database.mark_key import mark_key
from puc_host.department.database.tables import NUMBER_BITS, chains, docks, records
from puc_host.mqtt.messages import Status

# One statement for a whole batch, which may come from as many stations as it has records.
_UPDATE_CHAINS = (
    "UPDATE chains SET held = given.held, highest = given.highest FROM given "
    "WHERE chains.id = given.id"
)


@dataclass
class Chain:
    """The records of one board under one key: how many are held, and the highest number."""

    id: int
    board: str
    held: int
    highest: int

    def place(self, number: int) -> int:
        return self.id << NUMBER_BITS | number


@dataclass
class Entered:
    """What became of one batch."""

    stored: list[Arrival]  # repeats too
    rejections: list[Rejection]
    with_gaps: dict[int, tuple[str, Chain]]  # by chain: the station that sent it, and the chain
    new: int = 0


class Ledger:
    """Commits a batch of records, or of statuses, in one transaction.

    Rows are always locked in the order chains, stations, set_aside, so collectors never deadlock.
    """

    def __init__(self, database: Database) -> None:
        self._database = database

    def enter(self, arrivals: list[Arrival], rejections: list[Rejection]) -> Entered:
        entered = Entered([], list(rejections), {})
        with self._database.writing() as db:
            rows = self._place(db, arrivals, entered) if arrivals else []
            register.count(db, rows, {each.station for each in arrivals}, entered.rejections)
            register.forget_set_aside(db, entered.stored)
            register.put_aside(self._database, db, entered.rejections)
        entered.new = len(rows)
        return entered

    def note(self, news: list[tuple[Status, bool]]) -> None:
        """Stores statuses. Each comes with whether the broker had retained it."""
        with self._database.writing() as db:
            register.note(self._database, db, news)

    def allow(self, board: str, station: str) -> None:
        with self._database.writing() as db:
            row = self._database.upsert(docks).values(board=board, station=station)
            db.execute(row.on_conflict_do_nothing())

    def _place(
        self, db: Connection, arrivals: list[Arrival], entered: Entered
    ) -> list[dict[str, Any]]:
        by_key = self._lock_chains(db, {(each.record.board, each.key_id) for each in arrivals})
        allowed = self._docks(db, arrivals)
        placed = [(each, by_key[each.record.board, each.key_id]) for each in arrivals]
        near = {
            chain.place(number)
            for each, chain in placed
            for number in range(
                each.record.number - 1, min(each.record.number + 1, chain.highest) + 1
            )
        }
        query = select(records.c.place, records.c.sha256, records.c.previous)
        found = db.execute(query.where(among(db, records.c.place, near))).all()
        links = {place: (sha256, previous) for place, sha256, previous in found}
        rows, now_s = [], india_time.now_s()
        for each, chain in placed:
            record, place = each.record, chain.place(each.record.number)
            if each.station not in allowed[record.board]:
                problem = (
                    "wrong_topic",
                    f"its board belongs to {', '.join(sorted(allowed[record.board]))}",
                )
            else:
                problem = "fork", _fork(each, place, links)
            if problem[1]:
                text = f"{record.id}: {problem[1]}"
                entered.rejections.append(Rejection(each.station, problem[0], text, record.sealed))
                continue
            entered.stored.append(each)
            entered.with_gaps[chain.id] = (each.station, chain)
            if place not in links:
                links[place] = (record.digest, record.header["previous"])
                chain.held, chain.highest = chain.held + 1, max(chain.highest, record.number)
                rows.append(_row(each, place, now_s))
        if rows:
            insert_rows(db, records, rows)
            counts = [(c.id, c.held, c.highest) for _, c in entered.with_gaps.values()]
            run_with(db, _UPDATE_CHAINS, ("id", "held", "highest"), counts)
        entered.with_gaps = {
            key: pair for key, pair in entered.with_gaps.items() if pair[1].held < pair[1].highest
        }
        return rows

    def _lock_chains(
        self, db: Connection, wanted: set[tuple[str, str]]
    ) -> dict[tuple[str, str], Chain]:
        ours = among(db, chains.c.board, {board for board, _ in wanted})
        known = {
            (b, k) for b, k in db.execute(select(chains.c.board, chains.c.key_id).where(ours)).all()
        }
        if fresh := sorted(wanted - known):
            rows = [
                {"board": board, "key_id": key, "held": 0, "highest": 0} for board, key in fresh
            ]
            db.execute(self._database.upsert(chains).on_conflict_do_nothing(), rows)
        locked = db.execute(select(chains).where(ours).order_by(chains.c.id).with_for_update())
        return {
            (board, key): Chain(id_, board, *counts) for id_, board, key, *counts in locked.all()
        }

    def _docks(self, db: Connection, arrivals: list[Arrival]) -> dict[str, set[str]]:
        """The stations that may send each board's records.

        A board that has no station yet is given to the first that sends a sound record of it.
        """
        allowed: dict[str, set[str]] = defaultdict(set)
        boards = {each.record.board for each in arrivals}
        for board, station in db.execute(
            select(docks).where(among(db, docks.c.board, boards))
        ).all():
            allowed[board].add(station)
        for each in arrivals:
            if not allowed[each.record.board]:
                allowed[each.record.board].add(each.station)
                row = self._database.upsert(docks).values(
                    board=each.record.board, station=each.station
                )
                db.execute(row.on_conflict_do_nothing())
        return allowed


def _fork(arrival: Arrival, place: int, links: dict[int, tuple[str, str]]) -> str:
    """How a record contradicts the stored chain, or "" if it does not.

    Records arrive in any order, so each is compared with both of its neighbours.
    """
    record, number = arrival.record, arrival.record.number
    if place in links:
        return "" if links[place][0] == record.digest else f"another record {number} is stored"
    before = NO_PREVIOUS if number == 1 else links.get(place - 1, (record.header["previous"],))[0]
    if record.header["previous"] != before:
        return f"it follows another record {number - 1} than the stored one"
    if place + 1 in links and links[place + 1][1] != record.digest:
        return f"the stored record {number + 1} follows another"
    return ""


def _row(arrival: Arrival, place: int, now_s: int) -> dict[str, Any]:
    record, header = arrival.record, arrival.record.header
    obd = header.get("obd")
    vin = obd.get("vin") if isinstance(obd, dict) else None
    return {
        "place": place,
        "sha256": record.digest,
        "previous": printable(header["previous"][:64]),
        "station": arrival.station,
        "received_s": now_s,
        "time_s": header["time_s"] or 0,
        "mark_key": mark_key(header["mark"]),
        "outcome": header["result"]["outcome"],
        "vin": printable(vin[:17]) if isinstance(vin, str) else None,
        "facts": arrival.facts,
        "sealed": record.sealed,
    }
