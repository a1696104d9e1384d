"""What the collector stores, sets aside and asks for, on both databases."""

import hashlib
import itertools
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puc_host.common import marks
from puc_host.department.collector import gaps, ledger
from puc_host.department.collector.examiner import Examiner
from puc_host.department.collector.register import MOST_SET_ASIDE
from testkit.records import template
from testkit.remote import digests, made, status, topic, upload


def reasons(receipt):
    return [each.reason for each in receipt.set_aside]


def wanted(receipt):
    return [(each.board, each.first, each.last) for each in receipt.wanted]


def claim(record):
    return {"board": record.board, "number": record.number, "sha256": record.digest}


def test_repeats_get_a_receipt_and_change_nothing(office):
    records = office.board("one", 2, "petrol-pass")
    assert sorted(office.send("A", *records, records[0]).stored) == digests([*records, records[0]])
    before = office.rows("records")
    assert sorted(office.send("A", *records).stored) == digests(records)
    assert (office.rows("records"), office.held()) == (before, digests(records))
    assert [(row.tests, row.passes, row.fails) for row in office.rows("stations")] == [(2, 2, 0)]


def test_each_reason_for_setting_aside_and_the_flow_goes_on(office):
    key = office.keys.create("one")
    first, second = made(key, "one", 2)
    result = template("petrol-fail-co").header["result"] | {"outcome": "pass", "reasons": []}
    (lie,) = made(key, "one", 1, "petrol-fail-co", after=second, result=result)
    cases = [
        ("unknown_board", upload("A", made(bytes(32), "nobody", 1)[0].sealed)),
        ("unknown_board", upload("A", made(key, "../keys/one", 1)[0].sealed)),
        ("seal", upload("A", made(bytes(32), "one", 1)[0].sealed)),
        ("replay", upload("A", lie.sealed)),
        ("fork", upload("A", made(key, "one", 1, mark="KA 01 AA 0001")[0].sealed)),
        ("wrong_topic", upload("A", second.sealed, claims="B")),
        ("wrong_topic", (topic("A", "status"), status("B")[1], False)),
        ("wrong_topic", (topic("A", "other"), b"other", False)),
        ("malformed", upload("A", b"no record")),
        ("malformed", upload("A", made(key, "one", 1, number=1 << 40)[0].sealed)),
        ("malformed", (topic("A", "records"), b"\xff\x00", False)),
        ("malformed", (topic("A", "records"), b"[" * 100_000, False)),
        ("malformed", (topic("A", "records"), '{"station": "A", "sealed": "é"}'.encode(), False)),
        ("malformed", (topic("A", "status"), b'{"station": "A", "state": "\\u0000"}', False)),
        ("too_large", (topic("A", "records"), bytes(256 * 1024 + 1), False)),
    ]
    receipt = office.take(
        upload("A", first.sealed), *(message for _, message in cases), upload("A", second.sealed)
    )["A"]
    expected = sorted(reason for reason, _ in cases)
    assert sorted(reasons(receipt)) == expected
    assert sorted(row.reason for row in office.rows("set_aside")) == expected
    assert sorted(receipt.stored) == office.held() == digests([first, second])


def test_a_topic_that_names_no_station_gets_no_receipt(office):
    assert office.take((topic("a b", "records"), b"{}", False)) == {}
    assert [(row.station, row.reason) for row in office.rows("set_aside")] == [("", "wrong_topic")]
    assert office.rows("stations") == []


def test_256_kb_is_read_and_one_byte_more_is_not(small_office):
    (record,) = small_office.board("one", 1)
    name, payload, _ = upload("A", record.sealed)
    receipt = small_office.take((name, payload.ljust(256 * 1024 + 1), False))["A"]
    assert (reasons(receipt), small_office.rows("set_aside")[0].payload) == (["too_large"], b"")
    assert small_office.take((name, payload.ljust(256 * 1024), False))["A"].stored


def test_junk_cannot_fill_the_database(office):
    office.take(*((topic("A", "records"), b"%d" % n, False) for n in range(MOST_SET_ASIDE + 30)))
    assert len(office.rows("set_aside")) == MOST_SET_ASIDE


def test_a_key_that_comes_late(office, tmp_path):
    (record,) = made(bytes(32), "late", 1)
    assert reasons(office.send("A", record)) == ["unknown_board"]
    office.keys.folder.mkdir(parents=True)
    (office.keys.folder / "late-1.key").write_text("damaged")
    assert reasons(office.send("A", record)) == ["unknown_board"]
    assert "64 hex digits" in office.rows("set_aside")[0].text
    (office.keys.folder / "late-1.key").write_text("00" * 32)
    assert office.send("A", record).stored == [record.digest]
    assert office.rows("set_aside") == []


def test_a_wiped_board_starts_another_chain(office):
    old = office.board("one", 3)
    office.send("A", *old)
    new = office.board("one", 2, mark="KA 01 AA 0001")
    receipt = office.send("A", *new)
    assert (reasons(receipt), wanted(receipt), office.held()) == ([], [], digests(old + new))


def test_of_a_fork_only_one_branch_stands_whatever_the_order(office):
    for index, order in enumerate(itertools.permutations(range(3))):
        board = f"board{index}"
        key = office.keys.create(board)
        first, second = made(key, board, 2)
        records = [first, second, made(key, board, 1, mark="KA 01 AA 0001")[0]]
        sent = [records[each] for each in order]
        receipts = [office.send("A", each) for each in sent]
        stored = {digest for receipt in receipts for digest in receipt.stored}
        assert stored == set(digests(records[2:] if order[0] == 2 else records[:2]))
        assert {reason for receipt in receipts for reason in reasons(receipt)} == {"fork"}


def test_a_board_belongs_to_its_first_station_until_another_is_allowed(office, db, puc):
    first, second = office.board("one", 2)
    office.send("A", first)
    assert reasons(office.send("B", first, second)) == ["wrong_topic"] * 2
    assert puc("collect --allow one B/# --db", [db]).status == 2
    mistyped = puc("collect --allow onr B --data", office.folder, ["--db", db])
    assert (mistyped.status, "no key for board onr" in mistyped.err) == (2, True)
    astray = puc("collect --allow one B --data", office.folder)
    assert (astray.status, "--db that the collector runs with" in astray.err) == (2, True)
    assert (len(office.rows("docks")), list(office.folder.glob("*.sqlite"))) == (1, [])
    answer = puc("collect --allow one B --data", office.folder, ["--db", db])
    assert (answer.status, office.database.name in answer.out) == (0, True)
    assert office.send("B", first, second).stored == [first.digest, second.digest]
    assert sorted(row.station for row in office.rows("records")) == ["A", "B"]
    assert office.rows("set_aside") == []


def test_gaps_are_asked_for_ever_more_seldom(office, monkeypatch):
    now_s, records = [0], office.board("one", 7)
    monkeypatch.setattr(gaps, "time", type("Clock", (), {"monotonic": lambda: now_s[0]}))
    assert wanted(office.send("A", records[2], records[6])) == [("one", 1, 2), ("one", 4, 6)]
    asked = []
    for now_s[0] in range(5, 160, 5):
        if office.take(status("A", receipted=[claim(records[6])])):
            asked.append(now_s[0])
    assert asked == [10, 30, 70, 150]
    assert wanted(office.send("A", *records)) == []
    assert office.take(status("A", receipted=[claim(records[6])])) == {}


def test_a_record_with_a_receipt_that_is_not_held_is_asked_for(office):
    first, second = office.board("one", 2)
    office.send("A", first)
    claims = [claim(first), claim(second), claim(first) | {"board": "\0"}]
    receipt = office.take(status("A", receipted=claims))["A"]
    assert wanted(receipt) == [("one", 2, 2), ("\0", 1, 1)]


def test_a_will_keeps_the_last_status_and_old_news_is_no_contact(office):
    office.take(status("A", centre="\0"), status("A", "lost"), status("B", retained=True))
    office.take(status("A", "lost"), (topic("B", "status"), b"", False))
    a, b = sorted(office.rows("stations"))
    assert (a.state, json.loads(a.status)["centre"], a.contact_s > 0) == ("lost", "\0", True)
    assert (b.state, b.contact_s) == ("online", None)


def test_nul_and_huge_values_under_a_good_seal_are_stored(office):
    key = office.keys.create("one")
    noise = "".join(hashlib.sha256(b"%d" % n).hexdigest() for n in range(300))
    odd = made(key, "one", 1, mark="\0" + noise, operator="\0", number=(1 << 31) - 1, previous="\0")
    odd += made(key, "one", 1, mark="'); DROP TABLE records; --%s")
    receipt = office.send("A", *odd)
    assert (office.held(), wanted(receipt)) == (digests(odd), [("one", 2, (1 << 31) - 2)])


@given(st.from_regex(r"(DL|MH|TN|BH|VA|ZZ) [0-9]{2} [A-Z]{1,3} 0*[0-9]{1,4}", fullmatch=True))
def test_a_mark_has_the_same_key_as_at_its_station(mark):
    assert ledger.mark_key(mark) == marks.search_key(mark[:64])


def test_a_record_that_breaks_our_own_code_holds_up_no_other(office, monkeypatch):
    records, examine, row = office.board("one", 6), Examiner.examine, ledger._row

    def fragile(self, station, payload):
        arrival = examine(self, station, payload)
        if arrival.record.number == 6:
            raise KeyError
        return arrival

    def unfit(arrival, *more):
        return row(arrival, *more) | ({"time_s": 1 << 70} if arrival.record.number == 3 else {})

    monkeypatch.setattr(Examiner, "examine", fragile)
    monkeypatch.setattr(ledger, "_row", unfit)
    assert reasons(office.send("A", *records)) == ["malformed"] * 2
    assert office.held() == digests(records[:2] + records[3:5])


@pytest.mark.parametrize("kind", ["csv", "jsonl"])
def test_records_export_and_verify_read_the_database(office, db, puc, tmp_path, kind):
    records = office.board("one", 2, "diesel-pass") + office.board("two", 1, mark="KA 01 AA 0001")
    office.send("A", *reversed(records))
    where, path = ["--data", office.folder, "--db", db], tmp_path / f"out.{kind}"
    assert sorted(each["sha256"] for each in puc("records --json", where).json) == digests(records)
    assert [each["id"] for each in puc("records --json --mark ka1aa1", where).json] == [
        records[2].id
    ]
    assert puc("export -o", path, where).status == 0
    assert all(each.id in path.read_text() for each in records)
    if kind == "jsonl":
        assert puc("verify", path, where[:2]).status == puc("verify", where).status == 0
        with office.database.writing() as connection:
            connection.exec_driver_sql("UPDATE records SET outcome = 'fail'")
        assert puc("verify", where).status == 1
