"""Mingquan MQW-50A gas analyser: `02 cmd len data cs`, answered by `06 cmd len data cs`."""

from puc_firmware.protocols.scanner import Scanner, unpack, with_checksum

LIVE = 0x60
STATUS = 0x61
LEAK_TEST = 0x66
ZERO = 0x67
LOCK_KEYS = 0x6A
UNLOCK_KEYS = 0x6B
FUEL = 0x6C
SPARK = 0x6D
STROKE = 0x6E
AUTO_ZERO = 0x76
STOP = 0x78
PUMP_PROBE = 0x7B
PUMP_AIR = 0x7C

# Status bytes 3, 4 and 5 as one number, high byte first.
WARMING_UP = 0x010000
LEAK_TESTING = 0x100000
ZEROING = 0x400000
LOW_FLOW = 0x800000
PUMP_ON = 0x004000
LEAK_FAILED = 0x000001
RESIDUE_HIGH = 0x000002
ZERO_FAILED = 0x000004

_ACK = 0x06
_LIVE_FIELDS = (
    ("co2_mpct", 10),
    ("co_mpct", 10),
    ("hc_ppm", 1),
    ("no_ppm", 1),
    ("o2_mpct", 10),
    ("humidity_mpct", 100),
    ("oil_decic", 1),
    ("ambient_decic", 1),
    ("rpm", 1),
    ("path_pressure", 1),  # unit unknown
    ("lambda_milli", 1),
    ("ambient_hpa", 1),
)


def request(command: int, data: bytes = b"") -> bytes:
    return with_checksum(bytes((0x02, command, 3 + len(data))) + data)


def scanner() -> Scanner:
    return Scanner(_lengths, _parse)


def _lengths(data: bytes, at: int) -> tuple[int, ...]:
    if data[at] != _ACK:
        return ()
    if at + 3 > len(data):
        return (4,)
    command, declared = data[at + 1], data[at + 2]
    if command == STATUS:
        return (11,)  # no source has checked this reply's length byte
    if command == LIVE:
        return (28,) if declared == 27 else ()
    return (4,) if declared == 3 and LIVE < command <= 0x80 else ()


def _parse(frame: bytes) -> dict[str, int] | None:
    if sum(frame) & 0xFF:
        return None
    command = frame[1]
    fields = unpack(">hhhhhhhhHhhh", _LIVE_FIELDS, frame, 3) if command == LIVE else {}
    if command == STATUS:
        fields["status"] = frame[3] << 16 | frame[4] << 8 | frame[5]
    # One source has the echoes of the two pump commands crossed over.
    fields["command"] = PUMP_PROBE if command == PUMP_AIR else command
    return fields
