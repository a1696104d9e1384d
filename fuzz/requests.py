"""What the whole firmware does with sound frames. An input is lines, each a message.

A line is JSON, or else it picks one of `REQUESTS` and changes to make to it.
"""

import json
from collections.abc import Iterator
from typing import Any

from fuzz.inputs import altered
from fuzz.link import framed
from puc_core import link
from puc_hil.boards.wires import Board, Wires
from puc_host.records.record import Record
from puc_host.records.verify import replay_problem, seal_holds
from testkit.local_board import KEY, NOON_S, LocalBoard

_KEPT = {"instrument_serial": "s", "calibration_due_s": 2 * NOON_S, "oil_probe": True}
_KEPT |= {"rpm_source": "pulse", "rules": "cmvr-115", "centre": "c"}
_ORDER = _KEPT | {"type_ii": False, "mil_line": True, "pulses_per_two_revs": 2, "time_s": NOON_S}
_ORDER |= {"mark": "m", "operator": "o", "photo_sha256": "", "warnings": ["laxer_class"]}
_CAR = {"wheels": 4, "fuel": "petrol", "stage": "BS4", "stroke": 4, "made": "2018-06", "outlets": 1}
_CAR |= {"lambda_band_milli": [970, 1030], "idle_band_rpm": [600, 900]}
_VAN = {"wheels": 4, "fuel": "diesel", "stage": "BS6", "top_rpm": 4000, "particulate_filter": True}
_CHECK = {"type": "check", "time_s": NOON_S, "operator": "o", "instrument_serial": "s"}
_BOTTLE = {"co_mpct": 3500, "hc_ppm": 1000, "co2_mpct": 14000}
REQUESTS = [
    {"ref": "r"} | request
    for request in (
        {"type": "start", "vehicle": _CAR} | _ORDER,
        {"type": "start", "vehicle": _VAN} | _ORDER,
        _CHECK | {"kind": "span_check", "label": _BOTTLE},
        _CHECK | {"kind": "filter_check", "label": {"k_per_km": 1700}},
        {"type": "setup", "time_s": NOON_S, "operators": ["o"], "analyser": _KEPT},
        {"type": "hello"},
        {"type": "status", "obd": True},
        {"type": "confirm", "index": 0},
        {"type": "abort"},
        {"type": "fetch", "number": 1, "offset": 0},
        {"type": "release", "number": 1, "sha256": "0" * 64},
        {"type": "enrol", "key": KEY.hex()},
    )
]
_MOST_LINES = 6


class Host:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._decoder = link.Decoder()
        self._now_ms = 0

    def say(self, text: bytes) -> list[dict[str, Any]]:
        """All that the board says until it pauses."""
        heard, sent = [], framed(b"1" + text)
        while True:
            self._now_ms += 20
            said = self._board.turn(self._now_ms, False, Wires(host=sent), [], 0).host
            heard += self._decoder.feed(said)
            if not (said or sent):
                break
            sent = b""
        assert not self._decoder.damaged
        assert not any("firmware_fault" in str(each.get("result")) for each in heard)
        return heard

    def end_any_job(self) -> None:
        (hello,) = (each for each in self.say(b'{"type":"hello"}') if each["type"] == "hello")
        if hello["testing"]:
            heard = self.say(link.encode({"type": "abort", "ref": hello["testing"]})[2:-9])
            assert any(each["type"] == "result" for each in heard), "the job cannot be ended"


def seeds() -> Iterator[bytes]:
    for number, request in enumerate(REQUESTS):
        yield json.dumps(request).encode()
        yield bytes([0, 10, 8, 10, 128 + number, 3, 4])


def check(data: bytes) -> None:
    board = LocalBoard()
    host = Host(board)
    for line in filter(None, data.split(b"\n")[:_MOST_LINES]):
        if not line.startswith(b"{"):
            message = altered(REQUESTS[line[0] % 128 % len(REQUESTS)], line[1:])
            line = json.dumps(message).replace("~", "\\u007e").encode()
        host.say(line)
    host.end_any_job()
    board.reset()  # whatever it has been given to keep, it must start with
    host.end_any_job()
    journal = board.controller.tester.recorder.journal
    for number in range(journal.released + 1, journal.last + 1):
        record = Record(journal.read(number, 0, 1 << 16)[0])
        assert seal_holds(record, [KEY])
        assert replay_problem(record) is None
