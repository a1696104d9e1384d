"""The fuzz targets work without atheris, and what they have found stays mended."""

import importlib
import json
from contextlib import closing
from random import Random

import pytest

from fuzz import TARGETS
from fuzz.requests import REQUESTS, Host
from puc_core import record
from puc_hil.boards.firmware_process import BoardProcess
from puc_host.records.record import Record, RecordError
from testkit.local_board import KEY, LocalBoard
from testkit.records import template


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_takes_its_seeds_and_damaged_ones(name):
    target, random = importlib.import_module(f"fuzz.{name}"), Random(0)
    seeds = list(target.seeds())
    assert seeds
    for seed in [b"", *seeds]:
        target.check(seed)
        at = random.randint(0, len(seed))
        target.check(seed[:at] + random.randbytes(2) + seed[at + 2 :])


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_half_a_surrogate_pair_is_refused_and_the_board_stays_readable(request, tmp_path, runtime):
    start, check, setup = REQUESTS[0], REQUESTS[2], REQUESTS[4]
    board = LocalBoard()
    if runtime == "micropython":
        (tmp_path / "key").write_bytes(KEY)
        board = BoardProcess(request.getfixturevalue("micropython"), tmp_path, "a")
    with closing(board):
        host = Host(board)
        for message, cause in (
            (start | {"ref": "\ud800"}, "ref holds half"),
            (start | {"mark": "a\udc00"}, "mark holds half"),
            (start | {"rules": "\ud800"}, "unknown rule set: ?"),
            (check | {"operator": "\ud800"}, "operator holds half"),
            (setup | {"operators": ["\ud800"]}, "name holds half"),
        ):
            (reply,) = host.say(json.dumps(message).encode())
            assert reply["text"].startswith(cause)
        assert host.say(b'{"type":"hello"}')[0]["testing"] is None


@pytest.mark.parametrize("value", [b"NaN", b"-Infinity", b"1e999", rb'"\ud800"'])
def test_a_header_that_no_export_could_hold_is_damaged(value):
    text, trace = record.split(template("mil-on").sealed)

    def holding(extra):
        header = b'{"extra":' + extra + b"," + text[1:]
        return Record(b"PUC\x01" + len(header).to_bytes(2, "big") + header + trace + bytes(32))

    assert holding(b"1").fields["extra"] == 1
    with pytest.raises(RecordError, match="damaged"):
        holding(value)
