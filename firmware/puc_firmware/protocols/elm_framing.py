"""Splits the text of an ELM327 reply into each ECU's messages, with headers on or off."""

INCOMPLETE = "incomplete reply"
_HEX = "0123456789ABCDEF"
_USUAL = b"0123456789ABCDEF \r\n>"
_UNSTATED = 0x1000  # longer than any message
_CHATTER = ("SEARCHING", "BUS INIT:", "BUS INIT")


class ReplyError(ValueError):
    """The adapter reported a failure, or its reply is damaged. The text says which."""


def lines(raw: bytes, request: str) -> list[str]:
    """The reply's lines, less echo, progress messages and junk bytes."""
    if raw.strip(_USUAL):  # a loop over the bytes is slow on a Pico, and seldom needed
        raw = bytes(b for b in raw if 32 <= b < 127 or b in (10, 13))
    found = []
    for piece in raw.replace(b">", b"\r").replace(b"\n", b"\r").split(b"\r"):
        if not piece:
            continue
        line = rest = piece.strip().decode()
        for chatter in _CHATTER if rest[:1] in "SB" else ():
            if rest.startswith(chatter):
                rest = rest[len(chatter) :].lstrip(" .")
                rest = rest[2:] if rest.startswith("OK") else rest
        rest = rest.lstrip(" .")
        if rest and rest.replace(" ", "").upper() not in (request, request + "1"):
            found.append(line if line.startswith("BUS INIT") and "ERROR" in rest else rest)
    return found


def is_hex(text: str) -> bool:
    return not text.strip(_HEX)


class Messages:
    """Joins the lines of a reply into whole messages.

    `done` lists them as (ECU, payload, came over CAN). The ECU is "" with headers off. `orphans`
    lists the ECUs that sent a later frame of a message without its first.
    """

    def __init__(self) -> None:
        self.done: list[tuple[str, bytes, bool]] = []
        self._lost: dict[str, str] = {}
        self.orphans: list[str] = []
        self._open: dict[str, tuple[int, int, bytes]] = {}  # length, next index, bytes so far

    def add(self, line: str) -> None:
        digits = line.replace(" ", "").upper()
        try:
            self._add(line, digits)
        except ReplyError as error:
            self._lost[_sender(digits)] = str(error)

    def _add(self, line: str, digits: str) -> None:
        if digits[1:2] == ":" and is_hex(digits[0] + digits[2:]):
            self._numbered(int(digits[0], 16), _bytes(digits[2:]))
        elif not is_hex(digits):
            if digits != "OK":  # the end of "BUS INIT:", or late from the set-up
                raise ReplyError(line)
        elif len(digits) == 3:
            self._begin("", int(digits, 16), 0, b"")
        elif len(digits) % 2 and digits[0] == "7" and digits[3:4] in "0123":
            self._can(digits[:3], _bytes(digits[3:]))
        elif digits.startswith("18DA") and len(digits) > 8:
            self._can(digits[6:8], _bytes(digits[8:]))
        else:
            self._plain(_bytes(digits))

    def finish(self, start: bytes) -> dict[str, str]:
        """Returns the error of each ECU whose broken message may have begun with `start`."""
        for ecu, (length, _, data) in self._open.items():
            if length == _UNSTATED:
                self.done.append((ecu, data, True))
            elif data.startswith(start[: len(data)]):
                self._lost[ecu] = INCOMPLETE
        return self._lost

    def _numbered(self, index: int, data: bytes) -> None:
        if "" not in self._open:  # a clone may number whole frames, or leave out the length
            if data[0] < 8 and b"\x41" <= data[1:2] <= b"\x4a":
                self._can("", data)
                return
            if not index:
                self._begin("", _UNSTATED, 0, b"")
        self._continue("", index, data)

    def _plain(self, frame: bytes) -> None:
        checked = sum(frame[:-1]) & 0xFF == frame[-1]
        if len(frame) > 3 and frame[0] & 0x80 and frame[1] == 0xF1:  # KWP: the length leads
            start, length = (3, frame[0] & 0x3F) if frame[0] & 0x3F else (4, frame[3])
            end = start + length
            if len(frame) < end or (len(frame) == end + 1 and not checked):
                raise ReplyError("damaged reply")
            self.done.append((f"{frame[2]:02X}", frame[start:end], False))
        elif len(frame) > 4 and frame[0] in (0x41, 0x48) and frame[1] == 0x6B:  # ISO 9141, J1850
            # Codes and VINs fill their lines, so a last byte that adds up may yet be data.
            end = -1 if checked and (len(frame) != 10 or frame[3] == 0x41) else 10
            self.done.append((f"{frame[2]:02X}", frame[3:end][:7], False))
        elif len(frame) > 3 and frame[0] >= 0x78 and frame[0] != 0x7F:
            raise ReplyError("damaged reply")  # a line with an 11-bit header, less a digit
        else:
            # With headers off only the length tells CAN, which adds a count to its fault codes.
            self.done.append(("", frame, len(frame) % 2 == 0))

    def _can(self, ecu: str, frame: bytes) -> None:
        kind, low = frame[0] >> 4, frame[0] & 0x0F
        if kind == 0 and low < len(frame):
            self.done.append((ecu, frame[1 : 1 + low], True))
        elif frame[1:3] == b"\x41\x01" and ecu not in self._open:
            raise ReplyError("damaged reply")  # the lamp's answer, with its first digit changed
        elif kind == 1 and len(frame) > 2:
            self._begin(ecu, low << 8 | frame[1], 1, frame[2:])
        elif kind == 2:
            self._continue(ecu, low, frame[1:])
        elif kind != 3:  # flow control carries no data
            raise ReplyError("damaged reply")

    def _begin(self, ecu: str, length: int, index: int, data: bytes) -> None:
        # Two messages at once cannot be told apart, so no frame may continue either.
        self._open[ecu] = (0, -1, b"") if ecu in self._open else (length, index, data)

    def _continue(self, ecu: str, index: int, more: bytes) -> None:
        if ecu not in self._open:
            self.orphans.append(ecu)
            return
        length, expected, data = self._open.pop(ecu)
        if index != expected:
            self._open[ecu] = (0, -1, data)
            return
        data += more
        if len(data) >= length:
            self.done.append((ecu, data[:length], True))
        else:
            self._open[ecu] = (length, (index + 1) & 0x0F, data)


def _sender(digits: str) -> str:
    """The address in a damaged line, as far as its header can be made out."""
    if digits.startswith("18DA"):
        return digits[6:8]
    if digits[2:4] in ("F1", "6B"):
        return digits[4:6]
    return digits[:3] if digits.startswith("7E") else ""


def _bytes(digits: str) -> bytes:
    if not digits or len(digits) % 2:
        raise ReplyError("damaged reply")
    return bytes.fromhex(digits)
