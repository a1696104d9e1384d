from puc_host.common import india_time
from puc_host.department.collector.examiner import Rejection
from puc_host.department.collector.ledger import Ledger
from puc_host.department.database.archive import Archive
from puc_host.department.database.connection import Database
from puc_host.department.database.overview import Overview
from puc_host.records.search import Search
from testkit.office import deliver, flag, tell


def test_the_monitors_queries_work_on_either_database(db):
    with Database(db, create=True) as database:
        tell(database, "good")
        _, second = deliver(database, "shady", ("petrol-pass", {}), ("petrol-pass", {}))
        flag(database, "shady", "fork", 8, "Two.", [{"text": "This one", "id": second.id}])
        rejection = Rejection("shady", "seal", "changed", b"bytes")
        Ledger(database).enter([], [rejection])
        overview = Overview(database)
        listed = overview.stations(india_time.now_s())
        assert [(s.name, s.tests, s.set_aside) for s in listed] == [("shady", 2, 1), ("good", 0, 0)]
        (evidence,) = overview.flags("shady")["shady"][0].evidence
        found = Archive(database).entries(Search(id=evidence["id"]))
        assert [each.sealed for each in found] == [second.sealed]
        (refusal,) = overview.set_aside("shady")
        assert overview.refused("shady", rejection.sha256[:6]) == [(refusal, b"bytes")]
