"""The board's end of the link. A host that stops reading never holds up a test."""

from puc_core import link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from puc_firmware.ports import Port

_MOST_UNSENT_BYTES = 3072  # and one more frame


class HostPort:
    def __init__(self, port: "Port") -> None:
        self._port = port
        self._decoder = link.Decoder()
        self._unsent: list[memoryview] = []  # views, since a copy at each write is garbage

    def receive(self) -> "Sequence[dict[str, Any]]":
        data = self._port.read()
        if not data:
            return ()
        messages = self._decoder.feed(data)
        if self._decoder.foreign_version:
            self._decoder.foreign_version = 0
            # The host cannot read this either, but the frame shows it our version.
            self.send({"type": "error", "text": "unsupported link version"})
        return messages

    def is_clear(self) -> bool:
        return not self._unsent

    def send(self, message: "dict[str, Any]") -> None:
        """Queues a message, or drops it if too much is waiting. The host asks again if need be."""
        if sum(map(len, self._unsent)) < _MOST_UNSENT_BYTES:
            self._unsent.append(memoryview(link.encode(message)))

    def flush(self) -> None:
        unsent = self._unsent
        while unsent:
            taken = self._port.write(unsent[0])
            if taken < len(unsent[0]):
                unsent[0] = unsent[0][taken:]
                return
            unsent.pop(0)
