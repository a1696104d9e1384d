"""The requests by which a station gives the board its key and takes its records."""

import binascii

from puc_core.record import LARGEST_BYTES
from puc_firmware.order import text, whole
from puc_firmware.recorder import Recorder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CHUNK_BYTES = 1536
_HIGHEST_NUMBER = 99_999_999


def _number(message: "dict[str, Any]") -> int:
    number = whole(message, "number", 1, _HIGHEST_NUMBER)
    if number is None:
        raise ValueError("the record's number is missing")
    return number


def _enrol(recorder: Recorder, message: "dict[str, Any]") -> "dict[str, Any]":
    recorder.enrol(bytes.fromhex(text(message, "key")))
    return {"type": "done"}


def _fetch(recorder: Recorder, message: "dict[str, Any]") -> "dict[str, Any]":
    offset = whole(message, "offset", 0, 2 * LARGEST_BYTES) or 0
    data, length = recorder.journal.read(_number(message), offset, _CHUNK_BYTES)
    return {"type": "chunk", "length": length, "data": binascii.b2a_base64(data).decode().strip()}


def _release(recorder: Recorder, message: "dict[str, Any]") -> "dict[str, Any]":
    recorder.journal.release(_number(message), text(message, "sha256"))
    return {"type": "done"}


REQUESTS = {"enrol": _enrol, "fetch": _fetch, "release": _release}
