"""The sealed record: `PUC`, the format, the header's length, header, trace, HMAC-SHA256."""

import hashlib
import struct

from puc_core import rules
from puc_core.link import to_json
from puc_core.plan import Plan
from puc_core.procedure import Procedure
from puc_core.readiness import states
from puc_core.vehicle import Vehicle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    Parts = Iterable[bytes | bytearray]  # that can be gone through more than once

FORMAT = 1
KEY_BYTES = SEAL_BYTES = 32
LARGEST_TRACE_BYTES = 36_000
LARGEST_BYTES = 48_000
NO_PREVIOUS = "0" * 64

_MAGIC = b"PUC"
_PREFIX = ">3sBH"
_PREFIX_BYTES = 6
_BLOCK_BYTES = 64


class _Joined:
    """Yields several groups of parts as one, without copying: a long trace would fill the heap."""

    def __init__(self, *groups: "Parts") -> None:
        self._groups = groups

    def __iter__(self) -> "Iterator[bytes | bytearray]":
        for group in self._groups:
            yield from group


def sha256(parts: "Parts") -> bytes:
    hasher = hashlib.sha256()
    for part in parts:
        hasher.update(part)
    return hasher.digest()


def hmac_sha256(key: bytes, parts: "Parts") -> bytes:
    """The HMAC of RFC 2104, over parts that need not be joined. MicroPython has no `hmac`."""
    key = sha256([key]) if len(key) > _BLOCK_BYTES else key
    key += bytes(_BLOCK_BYTES - len(key))
    inner = _Joined([bytes([byte ^ 0x36 for byte in key])], parts)
    return sha256([bytes([byte ^ 0x5C for byte in key]), sha256(inner)])


def key_id(key: bytes) -> str:
    """Names a key without giving it away."""
    return hmac_sha256(key, [b"key id"])[:8].hex()


def record_id(board: str, number: int, digest: str) -> str:
    """A record's id: its board, its number and the start of its hash.

    The hash is needed because a board whose flash was wiped uses its numbers again.
    """
    return f"{board}-{number}-{digest[:6]}"


def seal(key: bytes, header: "dict[str, Any]", trace: "Parts") -> "Parts":
    text = to_json(header)
    parts = _Joined([struct.pack(_PREFIX, _MAGIC, FORMAT, len(text)), text], trace)
    return _Joined(parts, [hmac_sha256(key, parts)])


def split(sealed: bytes) -> tuple[bytes, bytes]:
    """The header's JSON and the trace. Raises ValueError if these bytes are no record."""
    if len(sealed) < _PREFIX_BYTES + SEAL_BYTES or not sealed.startswith(_MAGIC):
        raise ValueError("it does not start like a record")
    _, version, length = struct.unpack_from(_PREFIX, sealed)
    if version != FORMAT:
        raise ValueError(f"its format is {version}, and this program reads format {FORMAT}")
    end = _PREFIX_BYTES + length
    if end > len(sealed) - SEAL_BYTES:
        raise ValueError("it is shorter than its header says")
    return sealed[_PREFIX_BYTES:end], sealed[end:-SEAL_BYTES]


def plan_for(header: "dict[str, Any]") -> Plan:
    """The plan that a record's header describes.

    The board and a replay both start here, so the header must hold all that a verdict depends on.
    """
    rule_set = rules.with_digest(header["rules"]["sha256"])
    plan = Plan(rule_set, Vehicle.from_dict(header["vehicle"]), header["type_ii"])
    plan.abilities = tuple(header["instrument"].get("abilities", plan.abilities))
    plan.rpm_source = header["tachometer"]["source"]
    plan.mil_line = header.get("mil_line", True)
    plan.earlier_top_rpm = header.get("earlier_top_rpm", 0)
    return plan


def procedure_for(header: "dict[str, Any]", plan: Plan | None = None) -> Procedure:
    """The procedure that a header describes. Pass `plan` if `plan_for` has been called already."""
    plan = plan or plan_for(header)
    procedure = Procedure(plan, states(plan, header))
    procedure.sheet.findings.update(header["warnings"])
    return procedure
