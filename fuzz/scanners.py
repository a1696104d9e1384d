"""The instruments' frames. An input is a model, a size to split at, and pieces of the stream."""

import struct
from collections.abc import Iterator

from fuzz.inputs import held_bytes, piece, pieces, split
from puc_firmware.protocols import mqw50a, nanhua_gas, opacimeter
from testkit.frames import FRAMES

# With the model whose example frames it has to find.
_SCANNERS = (
    ("mqw50a", mqw50a.scanner),
    ("nha503", nanhua_gas.nha503_scanner),
    ("nha503", nanhua_gas.nha506i_scanner),
    ("mq550", nanhua_gas.mq550_scanner),
    ("mqw511", nanhua_gas.mqw511_scanner),
    ("nha506", nanhua_gas.nha506_scanner),
    ("nht6", opacimeter.NHT6.scanner),
    ("mqy200", opacimeter.MQY200.scanner),
)
_LONGEST_FRAME = 28
_EXAMPLES = {model: frame for model, frame, _ in reversed(FRAMES)}
_EXAMPLES |= {"mqw511": _EXAMPLES["mq550"] + bytes(2), "nha506": _EXAMPLES["mq550"] + bytes(4)}


def summed(model: str, frame: bytes) -> bytes:
    """With its end replaced by the checksum that this model would give it."""
    if model == "mq550" and len(frame) == 17:
        return frame[:15] + struct.pack(">H", 6 + sum(struct.unpack(">7H", frame[1:15])) & 0xFFFF)
    total = sum(frame[:-1])
    return frame[:-1] + bytes([(total if model.startswith("nha") else -total) & 0xFF])


def seeds() -> Iterator[bytes]:
    for number, (model, _) in enumerate(_SCANNERS):
        yield bytes((number, 2)) + piece(1, _EXAMPLES[model]) + piece(0, _EXAMPLES[model][:5]) * 2


def check(data: bytes) -> None:
    if len(data) < 2:
        return
    model, make = _SCANNERS[data[0] % len(_SCANNERS)]
    stream = b"".join(summed(model, it) if fix & 1 else it for fix, it in pieces(data[2:]))
    whole, in_parts, found = make(), make(), []
    for part in split(stream, 1 + data[1]):
        found += in_parts.feed(part)
        assert held_bytes(in_parts) < _LONGEST_FRAME
    found += in_parts.feed(b"", True)
    assert found == whole.feed(stream, True), "the split makes a difference"
    assert in_parts.skipped_bytes == whole.skipped_bytes <= len(stream) - 2 * len(found)
    assert all(type(value) is int for frame in found for value in frame.values())
    sound = in_parts.feed(_EXAMPLES[model], True)
    assert len(sound) == 1, "it is not back in step"
    assert sound == make().feed(_EXAMPLES[model], True)
