"""What a released version stored. Never make these files again: add a folder for a new format.

Their keys belong to simulated boards and protect nothing.
"""

import json
import shutil
from pathlib import Path

import pytest

from puc_host.settings.schema import load_settings

FIXTURES = Path(__file__).with_name("fixtures")


@pytest.fixture(params=sorted(FIXTURES.glob("format-*")), ids=lambda p: p.name)
def old(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "old")


def test_the_store_opens_whole(puc, old):
    exported = [json.loads(line) for line in (old / "export.jsonl").read_text().splitlines()]
    for line in exported:
        del line["sealed"]
    assert puc("records --json --data", old).json == exported
    assert len(exported) == 11


@pytest.mark.parametrize("file", ["", "export.jsonl", "station.sqlite"])
def test_every_record_verifies_and_replays(puc, old, file):
    answer = puc("verify --json --data", old, old / file if file else "").json
    assert (answer["problems"], answer["ok"], answer["records"]) == ([], True, 11)


def test_the_settings_load(old):
    assert load_settings(old / "settings.toml").fee.diesel_rupees == 150


def test_the_journal_is_taken_up_where_it_was_left(puc, old):
    puc("demo --scenario mil-on --data", old)
    reasons = [each["reasons"] for each in puc("records --json --data", old).json[11:]]
    assert (reasons[:2], len(reasons)) == ([["mil_on"], ["power_lost"]], 3)
    assert puc("verify --data", old).status == 0


@pytest.mark.parametrize(
    "kept", sorted(FIXTURES.glob("*/collector.sqlite")), ids=lambda p: p.parent.name
)
def test_the_collectors_database_opens_whole(puc, kept, tmp_path):
    old = shutil.copytree(kept.parent, tmp_path / "old")
    where = ("--data", old, "--db", old / kept.name)
    exported = [json.loads(line)["id"] for line in (old / "export.jsonl").read_text().splitlines()]
    assert [each["id"] for each in puc("records --json", *where).json] == exported
    assert puc("verify --json", *where).json["ok"]
    (station,) = puc("monitor --json", *where).json
    assert (station["tests"], station["set_aside"]) == (11, 1)
    assert station["flags"][0]["kind"] == "altered_record"
