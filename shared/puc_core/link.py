"""Frames between board and host: `~`, the version, a JSON object, its CRC-32 in hex, newline.

No control byte but the newline is ever sent, since 03 would interrupt the board's program, and
`~` appears nowhere else, so that a reader is back in step at the next frame after any noise.
"""

import binascii
import json
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1
MAX_FRAME_BYTES = 8192

_CRC_DIGITS = 8
_JSON_OPTIONS: "dict[str, Any]" = {"separators": (",", ":")}
if sys.implementation.name != "micropython":
    _JSON_OPTIONS["ensure_ascii"] = False  # a board cannot join the halves of an escaped emoji


def to_json(value: "Any") -> bytes:
    return json.dumps(value, **_JSON_OPTIONS).encode()


def encode(message: "dict[str, Any]") -> bytes:
    version, text = str(VERSION).encode(), to_json(message).replace(b"~", b"\\u007e")
    if len(version) + len(text) + _CRC_DIGITS > MAX_FRAME_BYTES:
        raise ValueError("the message is too long for one frame")
    return b"".join((b"~", version, text, _crc(text, binascii.crc32(version)), b"\n"))


class Decoder:
    """Turns received bytes into messages. Damaged frames are counted and dropped."""

    def __init__(self) -> None:
        self._pending: bytes | None = None  # None between frames
        self.damaged = 0
        self.foreign_version = 0  # the version of the last sound frame that was not ours

    def feed(self, data: bytes) -> "list[dict[str, Any]]":
        messages = []
        for index, part in enumerate(data.split(b"~")):
            if index:
                self.damaged += self._pending is not None
                self._pending = b""
            if self._pending is None:
                continue
            end = part.find(b"\n")
            line = self._pending + (part if end < 0 else part[:end])
            self._pending = None
            if len(line) > MAX_FRAME_BYTES + 1:
                self.damaged += 1
            elif end < 0:
                self._pending = line
            else:
                message = self._open(line.rstrip(b"\r"))
                if message is not None:
                    messages.append(message)
        return messages

    def _open(self, line: bytes) -> "dict[str, Any] | None":
        body = line[:-_CRC_DIGITS]
        brace = body.find(b"{")
        try:
            if brace > 0 and line[-_CRC_DIGITS:] == _crc(body):
                version = int(body[:brace].decode())
                if version != VERSION:
                    self.foreign_version = version
                    return None
                message = json.loads(body[brace:].decode())
                if isinstance(message, dict):
                    return message
        except (ValueError, RuntimeError):  # RuntimeError: nested too deeply
            pass
        self.damaged += 1
        return None


def _crc(body: bytes, so_far: int = 0) -> bytes:
    return f"{binascii.crc32(body, so_far):08x}".encode()
