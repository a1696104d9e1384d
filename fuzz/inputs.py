"""Ways to read a fuzzer's bytes as something with more shape."""

import copy
from collections.abc import Iterator
from typing import Any

MISSING = object()
ODD_VALUES: tuple[Any, ...] = (
    *(MISSING, None, True, False, 0, 1, -1, 2, 4, 1.5, 4.0, 1e308, 1 << 31, 1 << 53, -(1 << 64)),
    *("", "x", "~", "\0", "é" * 64, "\U0001f697" * 64, "\x01" * 64, "x" * 65, "diesel", "obd"),
    *("\ud800", float("nan"), float("inf"), "\u0968" * 4 + "-06"),
    *([], [[]], [{}], [None], ["x"], [1, 2], ["\x01" * 64] * 20, {}, {"x": 1}, {"x_ms": "y"}),
)


def pieces(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each is a byte to steer by, a length, and that many bytes."""
    at = 0
    while at + 2 <= len(data):
        end = at + 2 + data[at + 1]
        yield data[at], data[at + 2 : end]
        at = end


def piece(steer: int, data: bytes) -> bytes:
    return bytes((steer, len(data))) + data


def split(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def places(document: Any) -> list[tuple[Any, Any]]:
    """Every container in a JSON document, with each of its keys."""
    if not isinstance(document, dict | list):
        return []
    keys = list(document) if isinstance(document, dict) else range(len(document))
    return [place for key in keys for place in [(document, key), *places(document[key])]]


def altered(document: Any, changes: bytes) -> Any:
    """Each pair of bytes picks a place and an odd value for it. Blind edits seldom leave JSON."""
    document = copy.deepcopy(document)
    for where, what in zip(changes[:8:2], changes[1::2], strict=False):
        if found := places(document):
            container, key = found[where % len(found)]
            value = ODD_VALUES[what % len(ODD_VALUES)]
            if value is MISSING:
                del container[key]
            else:
                container[key] = copy.deepcopy(value)
    return document


def held_bytes(holder: object) -> int:
    """The length of everything that an object keeps in its own attributes."""
    kinds = (bytes, bytearray, str, list, set)
    return sum(len(value) for value in vars(holder).values() if isinstance(value, kinds))
