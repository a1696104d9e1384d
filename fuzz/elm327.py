"""The ELM327's parser and driver. An input is a mode, then the adapter's replies."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from random import Random
from typing import get_args

from fuzz.inputs import held_bytes, piece, pieces, split
from puc_firmware.drivers.elm327 import Elm327
from puc_firmware.protocols.elm327 import parse
from puc_hil.obd import ObdSpec
from puc_hil.obd.adapter import Adapter
from puc_hil.obd.ecus import Bus
from puc_hil.vehicle.engines import DieselEngine, DieselSpec
from puc_host.records.public_json import readable
from testkit.local_board import Port

_REQUESTS = ("", "0100", "0101", "010C", "010C1", "0105", "0131", "03", "0902", "0900", "ATDPN")
_WAITS_MS = (20, 400, 3000, 21_000)
_READS_ONLY = re.compile(rb"(AT(Z|E0|L0|S0|H1|SP0|TP\d|DPN)\r|01[0-9A-F]{2}1?\r|03\r|0902\r)*")
_MOST_HELD = 700
_MOST_FACT_BYTES = 1500  # they go into the record's header, on a board's heap


class _Line:
    def __init__(self, fast: bool) -> None:
        self.port = Port()
        self.driver = Elm327(self.port)
        self.driver.begin(0, fast, True)
        self.now_ms = 0

    def play(self, steer: int, reply: bytes) -> bytes:
        self.port.received = reply
        for wait_ms in (20, _WAITS_MS[steer & 3]):
            self.now_ms += wait_ms
            for signal in self.driver.poll(self.now_ms):
                assert 0 <= signal.value <= 0xFFFF
        return bytes(self.port.take())


def seeds() -> Iterator[bytes]:
    """Conversations with the rig's adapter, and each reply alone."""
    for bus, clone in product(get_args(Bus), (False, True)):
        spec = ObdSpec(bus, codes=("P0420", "P0301"), gearbox=True, clone=clone, slow_vin=clone)
        spec = replace(spec, pedal_pct=(15, 80), orphan_from=0x60)
        adapter, line = Adapter(spec, Random(0)), _Line(clone)
        engine = DieselEngine(DieselSpec(800, 4200, 0.7), Random(0), 0.1, "healthy", 80)
        seed, reply = bytes([clone]), b""
        for turn in range(30):
            seed += piece(1, reply[:255])
            adapter.step(20 * turn, engine)
            sent = line.play(1, reply[:255])
            reply = adapter.hear(sent)
            adapter.step(20 * turn + 19, engine)
            reply += adapter.hear(b"")
            if (request := sent.decode().strip()) in _REQUESTS[1:]:
                yield bytes([2 + _REQUESTS.index(request)]) + reply
        yield seed


def check(data: bytes) -> None:
    mode = data[0] % (2 + len(_REQUESTS)) if data else 0
    if mode < 2:
        _check_driver(bool(mode), data[1:])
    else:
        _check_parser(_REQUESTS[mode - 2], data[1:])


def _check_parser(request: str, reply: bytes) -> None:
    says = parse(reply, request)
    assert says
    assert json.loads(json.dumps(says)) == says
    readable(says)
    assert re.fullmatch("[0-9A-Z]{17}", says.get("vin", "0" * 17))
    assert all(re.fullmatch("[PCBU][0-3][0-9A-F]{3}", code) for code in says.get("dtcs", ()))
    assert parse(b"\0".join(split(reply.replace(b"\r", b"\r\n"), 7)), request) == says


def _check_driver(fast: bool, replies: bytes) -> None:
    line = _Line(fast)
    for steer, reply in pieces(replies):
        assert _READS_ONLY.fullmatch(line.play(steer, reply))
        assert held_bytes(line.driver) < _MOST_HELD
    assert len(json.dumps(readable(line.driver.facts))) < _MOST_FACT_BYTES
    assert any(b"ATZ" in line.play(3, b"") for _ in range(8)), "it does not start afresh"
