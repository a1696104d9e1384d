"""The link's decoder. An input is a size to split at, then noise and frames."""

import json
import zlib
from collections.abc import Iterator

from fuzz.inputs import held_bytes, piece, pieces, split
from puc_core import link

_HELLO = {"type": "hello", "ref": "é~"}


def framed(body: bytes) -> bytes:
    return b"~%s%08x\n" % (body, zlib.crc32(body))


def seeds() -> Iterator[bytes]:
    frame = link.encode(_HELLO)
    yield b"\x03" + piece(0, frame) + piece(0, frame[:9]) + piece(1, b'1{"a":[1,-2,null,{"b":""}]}')
    yield b"\xff" + piece(1, b'2{"type":"hello"}') + piece(0, b"~1") + piece(0xFE, b"[" * 100)
    yield b"\x40" + piece(1, rb'1{"a":"\u00e9\n\ud83d\ude97","b":1.5e3}')


def check(data: bytes) -> None:
    # A piece's first byte: bit 0 makes a frame of it, and the rest repeat it, to fill the buffer.
    parts = [(steer & 1, body * (1 + steer // 2)) for steer, body in pieces(data[1:])]
    stream = b"".join(framed(body) if sound else body for sound, body in parts)[:20_000]
    whole, in_parts, found = link.Decoder(), link.Decoder(), []
    for part in split(stream, max(1 + sum(data[:1]), len(stream) // 50)):
        found += in_parts.feed(part)
        assert held_bytes(in_parts) <= link.MAX_FRAME_BYTES + 1
    assert repr(found) == repr(whole.feed(stream)), "the split makes a difference"
    assert vars(in_parts) == vars(whole)
    assert in_parts.feed(link.encode(_HELLO)) == [_HELLO], "it is not back in step"
    for message in found:
        try:
            frame = link.encode(message)
        except ValueError:  # too long once it is escaped, or half of a surrogate pair
            continue
        assert min(frame[:-1]) >= 0x20
        assert json.dumps(link.Decoder().feed(frame)) == json.dumps([message])
