"""What the collector knows of its stations, for the monitor. It only reads."""

import json
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError
from sqlalchemy import BigInteger, FromClause, Select, func, literal, select

from puc_host.department.database.connection import Database
from puc_host.department.database.tables import (
    NUMBER_BITS,
    chains,
    flags,
    records,
    set_aside,
    stations,
)
from puc_host.mqtt.messages import HEARTBEAT_S, Status

SILENT_AFTER_S = 2 * HEARTBEAT_S + 60  # two heartbeats missed
_MOST_ALIKE = 10
_WORRY = {"lost": 3, "silent": 3, "unknown": 2, "offline": 1}
_LATEST = chains.c.id * literal(1 << NUMBER_BITS, BigInteger) + chains.c.highest
_SENDER = select(records.c.station).where(records.c.place == _LATEST).scalar_subquery()
_HOLES = (
    select(_SENDER.label("station"), (chains.c.highest - chains.c.held).label("missing"))
    .where(chains.c.held < chains.c.highest)
    .subquery()
)
_MISSING = select(_HOLES.c.station, func.sum(_HOLES.c.missing)).group_by(_HOLES.c.station)


@dataclass(frozen=True)
class Summary:
    name: str  # empty for what was set aside from a topic that named no station
    state: str = "unknown"
    contact_s: int | None = None
    tests: int = 0
    passes: int = 0
    fails: int = 0
    set_aside: int = 0
    missing: int = 0  # numbers skipped in the chains whose latest record it sent
    kinds: tuple[str, ...] = ()  # of its flags, the heaviest first
    weight: int = 0
    status: Status | None = None

    @property
    def centre(self) -> str:
        return self.status.centre if self.status else ""

    @property
    def backlog(self) -> int | None:
        return self.status.backlog if self.status else None

    @property
    def fail_rate_pct(self) -> float | None:
        """The share of fails among the tests that had a verdict."""
        verdicts = self.passes + self.fails
        return round(100 * self.fails / verdicts, 1) if verdicts else None

    def rank(self) -> tuple[int, int, bool, str]:
        """A sort key that puts the station most in need of attention first."""
        is_whole = not (self.set_aside or self.missing)
        return -self.weight, -_WORRY.get(self.state, 0), is_whole, self.name


@dataclass(frozen=True)
class Flag:
    kind: str
    weight: int
    text: str
    since_s: int
    evidence: list[dict[str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Refusal:
    sha256: str
    reason: str
    text: str
    time_s: int


class Overview:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._known: dict[str, tuple[str | None, Status | None]] = {}  # parsed once

    def stations(self, now_s: int, only: str | None = None) -> list[Summary]:
        """A summary of each station, or of `only` that one, with the worst first."""
        own = [stations.c[n] for n in ("name", "state", "contact_s", "tests", "passes", "fails")]
        listed = select(*own, stations.c.status)
        flagged = select(flags.c.station, flags.c.kind, flags.c.weight)
        refused = select(set_aside.c.station, func.count()).group_by(set_aside.c.station)
        with self._database.reading() as db:
            rows = db.execute(listed if only is None else listed.where(own[0] == only)).all()
            raised = db.execute(_heaviest_first(_of(flagged, flags, only))).all()
            counts = {row[0]: row[1] for row in db.execute(_of(refused, set_aside, only))}
            missing = {row[0]: int(row[1]) for row in db.execute(_of(_MISSING, _HOLES, only))}
        weights: dict[str, dict[str, int]] = defaultdict(dict)
        for flag in raised:
            weights[flag.station][flag.kind] = flag.weight
        found = [Summary("", set_aside=counts[""])] if "" in counts else []
        for row in rows:
            name, state, contact_s = row.name, row.state, row.contact_s
            status, kinds = self._status(name, row.status), weights.get(name, {})
            if state == "online" and now_s - (contact_s or _told_s(status)) > SILENT_AFTER_S:
                state = "silent"
            found.append(
                Summary(
                    name,
                    state,
                    contact_s,
                    row.tests,
                    row.passes,
                    row.fails,
                    set_aside=counts.get(name, 0),
                    missing=missing.get(name, 0),
                    kinds=tuple(kinds),
                    weight=sum(kinds.values()),
                    status=status,
                )
            )
        return sorted(found, key=Summary.rank)

    def flags(self, only: str | None = None) -> dict[str, list[Flag]]:
        """Each station's flags, the heaviest first."""
        found: dict[str, list[Flag]] = defaultdict(list)
        with self._database.reading() as db:
            for row in db.execute(_heaviest_first(_of(select(flags), flags, only))):
                evidence = _evidence(row.evidence)
                found[row.station].append(
                    Flag(row.kind, row.weight, row.text, row.since_s, evidence)
                )
        return found

    def set_aside(self, station: str) -> list[Refusal]:
        """What was set aside from a station, newest first. The ledger bounds how much that is."""
        columns = set_aside.c
        query = select(columns.sha256, columns.reason, columns.text, columns.time_s)
        query = _of(query, set_aside, station).order_by(columns.time_s.desc(), columns.sha256)
        with self._database.reading() as db:
            return [Refusal(*row) for row in db.execute(query)]

    def refused(self, station: str, digest: str) -> list[tuple[Refusal, bytes]]:
        """The set-aside messages whose hash starts with `digest`, each with its bytes."""
        query = _of(select(set_aside), set_aside, station)
        query = query.where(set_aside.c.sha256.startswith(digest, autoescape=True))
        with self._database.reading() as db:
            rows = db.execute(query.limit(_MOST_ALIKE)).all()
        return [(Refusal(r.sha256, r.reason, r.text, r.time_s), r.payload) for r in rows]

    def _status(self, name: str, text: str | None) -> Status | None:
        known = self._known.get(name)
        if known is None or known[0] != text:
            known = (text, None)
            with suppress(ValidationError):
                known = (text, Status.model_validate_json(text or ""))
            self._known[name] = known
        return known[1]


def _of(
    query: Select[*tuple[Any, ...]], table: FromClause, station: str | None
) -> Select[*tuple[Any, ...]]:
    return query if station is None else query.where(table.c.station == station)


def _heaviest_first(query: Select[*tuple[Any, ...]]) -> Select[*tuple[Any, ...]]:
    return query.order_by(flags.c.weight.desc(), flags.c.kind)


def _told_s(status: Status | None) -> float:
    """The time that a status gives. It stands in for the last contact if there was none."""
    return status.time.timestamp() if status and status.time else 0


def _evidence(text: str) -> list[dict[str, str]]:
    try:
        return [
            {"text": str(each["text"])} | ({"id": str(each["id"])} if each.get("id") else {})
            for each in json.loads(text)
        ]
    except (ValueError, LookupError, TypeError):
        return [{"text": "The evidence cannot be read."}]
