import csv

import openpyxl
import pytest

from puc_host.records import exports
from puc_host.station.visit import Visit
from testkit.records import chain, station_with

FORMULAS = ['=HYPERLINK("x")', "+1+1", "-1+1", "@SUM(A1)", "\t=1+1", "{=1+1}", "<r>&</r>", "राम"]


@pytest.fixture
def export(puc, tmp_path):
    tests = [("petrol-fail-co", {"operator": text, "ref": "visit"}) for text in FORMULAS]
    with station_with(tmp_path, chain(*tests)).store() as store:
        store.add_visit("visit", Visit("Owner Name", "9876501234"))

    def run(kind, *more):
        return puc("export --data", tmp_path, "--format", kind, "-o", tmp_path / f"x.{kind}", *more)

    return run


def test_csv(export, tmp_path):
    assert export("csv").status == 0
    with (tmp_path / "x.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    operators = [row["operator"] for row in rows]
    assert operators == ["'" + text.replace("\t", " ") for text in FORMULAS[:5]] + FORMULAS[5:]
    wanted = {"outcome": "fail", "limit_idle_co_pct": "0.3", "simulated": "yes", "lambda": ""}
    assert wanted.items() <= rows[0].items()
    assert rows[0]["time"] == "2026-12-19T12:00:00+05:30"


def test_xlsx(export, tmp_path):
    export("xlsx")
    names, *rows = openpyxl.load_workbook(tmp_path / "x.xlsx").active.rows
    cells = [{name.value: cell for name, cell in zip(names, row, strict=True)} for row in rows]
    assert [row["operator"].value.strip() for row in cells] == [text.strip() for text in FORMULAS]
    assert {row["operator"].data_type for row in cells} == {"s"}
    assert cells[0]["limit_idle_hc_ppm"].value == 200


@pytest.mark.parametrize("kind", ["csv", "jsonl"])
def test_the_owner_stays_at_the_station(export, tmp_path, kind):
    export(kind)
    text = (tmp_path / f"x.{kind}").read_text(encoding="utf-8")
    assert "MH 12 AB 1234" in text
    assert "Owner Name" not in text
    assert "9876501234" not in text


def test_a_failed_export_leaves_the_old_file(export, tmp_path, monkeypatch):
    def full(path, entries):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "x.csv").write_text("old")
    monkeypatch.setitem(exports.WRITERS, "csv", full)
    answer = export("csv")
    assert (answer.status, "No space left" in answer.err) == (2, True)
    assert (tmp_path / "x.csv").read_text() == "old"
    assert not list(tmp_path.glob(".puc-*"))


def test_a_selection_warns_of_its_gaps(export):
    assert "gaps" in export("jsonl", "--outcome pass").err
