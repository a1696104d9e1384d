"""Which records the collector knows of and does not hold."""

from sqlalchemy import func, select

from puc_host.collector.database import Database
from puc_host.collector.ledger import Chain
from puc_host.collector.tables import NUMBER_BITS, chains, records
from puc_host.errors import printable
from puc_host.remote.messages import Receipted, Wanted

_MOST_GAPS = 20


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


def lost_since(database: Database, latest: Receipted) -> list[Wanted]:
    """A station has a receipt for this record. A database put back from a backup may lack it."""
    place = chains.c.id * (1 << NUMBER_BITS) + latest.number
    query = (
        select(chains)
        .join(records, records.c.place == place)
        .where(chains.c.board == printable(latest.board), records.c.sha256 == latest.sha256)
    )
    with database.reading() as db:
        row = db.execute(query).first()
    if row is None:  # once it is back, the gap before it shows
        return [Wanted(board=latest.board, first=latest.number, last=latest.number)]
    chain = Chain(row.id, row.board, row.held, row.highest)
    return gaps_in(database, chain) if chain.held < chain.highest else []
