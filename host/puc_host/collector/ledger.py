"""Writes what has arrived, each record once and in its place in its board's chain."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, delete, func, select, tuple_

from puc_core.codes import FAIL, PASS
from puc_core.record import NO_PREVIOUS
from puc_host import india_time, marks
from puc_host.collector.bulk import among, insert_rows, run_with
from puc_host.collector.database import Database
from puc_host.collector.examiner import Arrival, Rejection
from puc_host.collector.tables import NUMBER_BITS, chains, docks, records, set_aside, stations
from puc_host.errors import printable
from puc_host.remote.messages import Status

MOST_SET_ASIDE = 200  # of one reason from one station; older ones go
_MOST_KEPT_BYTES = 64 * 1024
_USUAL_MARK = re.compile(r"(?!DL)[A-Z]{2} [0-9]{2} [A-Z]{1,3} [0-9]{4}")
# One statement for a whole batch, which may come from as many stations as it has records.
_UPDATE_CHAINS = (
    "UPDATE chains SET held = given.held, highest = given.highest FROM given "
    "WHERE chains.id = given.id"
)
_COUNTS = ("tests", "passes", "fails", "changes")
_ADD_COUNTS = (
    f"INSERT INTO stations (name, contact_s, {', '.join(_COUNTS)}) "
    "SELECT * FROM given WHERE true ON CONFLICT (name) DO UPDATE SET "
    "contact_s = excluded.contact_s, "
    + ", ".join(f"{name} = stations.{name} + excluded.{name}" for name in _COUNTS)
)


@dataclass
class Chain:
    id: int
    board: str
    held: int
    highest: int

    def place(self, number: int) -> int:
        return self.id << NUMBER_BITS | number


@dataclass
class Entered:
    stored: list[Arrival]  # repeats too
    rejections: list[Rejection]
    with_gaps: dict[int, tuple[str, Chain]]  # by chain: the station that sent it, and the chain
    new: int = 0


class Ledger:
    """Rows are locked in one order, chains, stations, set_aside, so collectors never deadlock."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def enter(self, arrivals: list[Arrival], rejections: list[Rejection]) -> Entered:
        entered = Entered([], list(rejections), {})
        with self._database.writing() as db:
            rows = self._place(db, arrivals, entered) if arrivals else []
            self._count(db, rows, {each.station for each in arrivals}, entered.rejections)
            self._forget_set_aside(db, entered.stored)
            self._set_aside(db, entered.rejections)
        entered.new = len(rows)
        return entered

    def note(self, news: list[tuple[Status, bool]]) -> None:
        """Each status with whether it was retained. That, like a will, is no sign of life."""
        rows: dict[str, dict[str, Any]] = {}
        now_s = india_time.now_s()
        for status, retained in news:
            blank = {"name": status.station, "changes": 1, "status": None, "contact_s": None}
            row = rows.setdefault(status.station, blank)
            row["state"] = status.state
            if status.state != "lost":
                row["status"] = status.model_dump_json()
                row |= {} if retained else {"contact_s": now_s}
        fresh = self._database.upsert(stations)
        kept = {
            name: func.coalesce(fresh.excluded[name], stations.c[name])
            for name in ("state", "status", "contact_s")
        }
        with self._database.writing() as db:
            db.execute(
                fresh.on_conflict_do_update(index_elements=["name"], set_=kept),
                [rows[name] for name in sorted(rows)],
            )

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
        """A board that has no station yet belongs to the first that sends a sound record of it."""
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

    def _forget_set_aside(self, db: Connection, stored: list[Arrival]) -> None:
        """Such as those of a board whose key came late."""
        senders = among(db, set_aside.c.station, {each.station for each in stored})
        kept = db.execute(select(set_aside.c.station, set_aside.c.sha256).where(senders)).all()
        if gone := {(each.station, each.record.digest) for each in stored}.intersection(kept):
            db.execute(delete(set_aside).where(tuple_(*set_aside.primary_key).in_(gone)))

    def _count(
        self,
        db: Connection,
        rows: list[dict[str, Any]],
        heard: set[str],
        rejections: list[Rejection],
    ) -> None:
        now_s = india_time.now_s()
        names = (heard | {each.station for each in rejections}) - {""}
        counts = {name: dict.fromkeys(_COUNTS, 0) for name in sorted(names)}
        for row in rows:
            tally = counts[row["station"]]
            tally["tests"] += 1
            tally["passes"] += row["outcome"] == PASS
            tally["fails"] += row["outcome"] == FAIL
            tally["changes"] = 1
        for name in {each.station for each in rejections} - {""}:
            counts[name]["changes"] = 1
        if given := [(name, now_s, *tally.values()) for name, tally in counts.items()]:
            run_with(db, _ADD_COUNTS, ("name", "contact_s", *_COUNTS), given)

    def _set_aside(self, db: Connection, rejections: list[Rejection]) -> None:
        now_s = india_time.now_s()
        for each in sorted(rejections, key=lambda each: (each.station, each.sha256)):
            row = {"reason": each.reason, "text": printable(each.text), "time_s": now_s}
            fresh = self._database.upsert(set_aside).values(
                station=each.station,
                sha256=each.sha256,
                payload=each.payload[:_MOST_KEPT_BYTES],
                **row,
            )
            db.execute(fresh.on_conflict_do_update(index_elements=["station", "sha256"], set_=row))
        for station, reason in sorted({(each.station, each.reason) for each in rejections}):
            alike = (set_aside.c.station == station, set_aside.c.reason == reason)
            newest = select(set_aside.c.sha256).where(*alike).order_by(set_aside.c.time_s.desc())
            db.execute(
                delete(set_aside).where(
                    *alike, set_aside.c.sha256.not_in(newest.limit(MOST_SET_ASIDE))
                )
            )


def _fork(arrival: Arrival, place: int, links: dict[int, tuple[str, str]]) -> str:
    """Records come in any order, so each is held against both of its neighbours."""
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


def mark_key(typed: str) -> str:
    """PostgreSQL takes no NUL in a text, and no long one in an index."""
    if _USUAL_MARK.fullmatch(typed):  # nearly all, and spelling them is slow
        return typed.replace(" ", "")
    return marks.search_key(printable(typed[:64]))
