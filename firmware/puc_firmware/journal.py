"""Numbered records on flash, kept until the station has them.

Records are packed into segments, each with its length in front, since a file of its own would
waste most of a 4 kB block on each. A segment is named after its first record. littlefs makes an
append visible all at once, when the file is closed. The newest segment is never deleted, so it
always holds the number and the hash that the next record follows.
"""

import os
import struct

from puc_core.record import NO_PREVIOUS, sha256
from puc_firmware import flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from puc_core.record import Parts

_SEGMENT_BYTES = 24_000
_READ_BYTES = 1024


class Journal:
    """The records on flash. It holds those numbered from `released + 1` to `last`."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._end = 0  # of the newest segment's last whole record
        self._appendable = False
        self.last = 0
        self.last_digest = NO_PREVIOUS
        self._load()
        self.released = min(self.last, int(flash.read(folder + "/released") or b"0"))
        if self._firsts:
            self.released = max(self.released, self._firsts[0] - 1)
        self._delete_released()

    def append(self, parts: "Parts") -> None:
        """Adds a record. If that raises OSError, it is safe to try again."""
        length = sum([len(part) for part in parts])
        digest = sha256(parts).hex()  # first, since going through the parts may fail too
        fresh = not self._appendable or self._end >= _SEGMENT_BYTES
        first = self.last + 1 if fresh else self._firsts[-1]
        self._appendable = False
        with open(self._path(first), "wb" if fresh else "ab") as file:
            file.write(struct.pack(">H", length))
            for part in parts:
                file.write(part)
        if fresh:
            self._firsts.append(first)
        self._end = (0 if fresh else self._end) + 2 + length
        self._appendable = True
        self.last += 1
        self.last_digest = digest

    def read(self, number: int, offset: int, count: int) -> tuple[bytes, int]:
        """Part of a record, and the record's whole length."""
        path, start, length = self._locate(number)
        with open(path, "rb") as file:
            file.seek(start + offset)
            return file.read(max(0, min(count, length - offset))), length

    def release(self, number: int, digest: str) -> None:
        """Let go of the oldest record. Its hash shows that the station has these very bytes."""
        if number <= self.released:
            return
        if number != self.released + 1 or digest != self._digest(number):
            raise ValueError(f"record {number} is not the oldest, or the station's copy differs")
        flash.write(self._folder + "/released", str(number).encode())
        self.released = number
        self._delete_released()

    def _load(self) -> None:
        names = [name for name in os.listdir(self._folder) if name.endswith(".seg")]
        self._firsts = sorted(int(name[:-4]) for name in names)
        while self._firsts:
            path = self._path(self._firsts[-1])
            places = list(_places(path))
            if places:
                self.last = self._firsts[-1] + len(places) - 1
                self.last_digest = self._digest(self.last)
                self._end = sum(places[-1])
                self._appendable = self._end == os.stat(path)[6]  # else a write was torn
                return
            self._firsts.pop()  # the power failed before its first record was whole

    def _delete_released(self) -> None:
        while len(self._firsts) > 1 and self._firsts[1] - 1 <= self.released:
            os.remove(self._path(self._firsts[0]))
            self._firsts.pop(0)

    def _path(self, first: int) -> str:
        return f"{self._folder}/{first:08d}.seg"

    def _locate(self, number: int) -> tuple[str, int, int]:
        """The file that holds a record, and the record's start and length in it.

        A record that damaged flash has made unreachable reads as empty, so that the hand-over can
        go on.
        """
        earlier = [first for first in self._firsts if first <= number]
        if not earlier or number > self.last:
            raise ValueError(f"the journal has no record {number}")
        path = self._path(earlier[-1])
        start, length = (list(_places(path))[number - earlier[-1] :] or [(0, 0)])[0]
        return path, start, length

    def _digest(self, number: int) -> str:
        path, start, length = self._locate(number)
        with open(path, "rb") as file:
            file.seek(start)
            counts = (min(_READ_BYTES, length - at) for at in range(0, length, _READ_BYTES))
            return sha256(file.read(count) for count in counts).hex()


def _places(path: str) -> "Iterator[tuple[int, int]]":
    """Where each whole record of a segment starts, and its length."""
    size, at = os.stat(path)[6], 0
    with open(path, "rb") as file:
        while at + 2 <= size:
            file.seek(at)
            length = struct.unpack(">H", file.read(2))[0]
            if not length or at + 2 + length > size:
                return
            yield at + 2, length
            at += 2 + length
