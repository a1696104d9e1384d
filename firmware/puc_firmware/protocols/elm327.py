"""What one ELM327 reply says, over all the ECUs that answered."""

from puc_firmware.protocols.elm_framing import INCOMPLETE, Messages, ReplyError, is_hex, lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

# An ECU's rank is the sum of these two and twice the number of its PIDs from 01 to 20.
GAVE_LAMP = 1
_HAS_MONITORS = 0x80
_MOST_ECUS = 8
_NEGATIVE = 0x7F
_ANSWER_COMING = 0x78
_LATER = (0x21, _ANSWER_COMING)  # the first is "busy, ask again"
_DTC_REPLIES = (0x43, 0x47, 0x4A)
_CAN_PADDING = (0x55, 0xAA, 0xCC, 0xFF)
# PID: name, bytes, scale, offset
_NUMBERS = {
    0x05: ("coolant_decic", 1, 10, -400),
    0x0C: ("rpm_milli", 2, 250, 0),
    0x21: ("km_with_mil", 2, 1, 0),
    0x31: ("km_since_clearing", 2, 1, 0),
    0x5C: ("oil_decic", 1, 10, -400),
}
# The readiness monitors by bit: three of byte B, then those of bytes C and D.
_PETROL, _DIESEL = (
    ("misfire fuel_system components " + own + " egr_vvt").split()
    for own in (
        "catalyst heated_catalyst evaporative secondary_air - o2_sensor o2_heater",
        "nmhc_catalyst nox_scr - boost - exhaust_sensor particulate_filter",
    )
)


def parse(raw: bytes, request: str = "", ranks: "dict[str, int] | None" = None) -> "dict[str, Any]":
    """Reads one reply into named values. A failure is {"error": text}.

    If the request is given, answers to anything else are ignored. `ranks` remembers a vehicle's
    ECUs from one reply to the next; begin with an empty one.
    """
    request = request.replace(" ", "").upper()
    found = lines(raw, request)
    if not found:
        return {"error": "no reply"}
    if not is_hex(request):
        return _adapter_reply(found, request)
    try:
        messages = Messages()
        for line in found:
            messages.add(line)
        # A last odd digit is the number of replies to wait for.
        asked = bytes.fromhex(request[: len(request) // 2 * 2])
        return _obd_reply(messages, asked, {} if ranks is None else ranks)
    except ReplyError as error:
        return {"error": str(error)}


def _adapter_reply(found: list[str], request: str) -> "dict[str, Any]":
    last = found[-1]
    if last.startswith("ELM"):
        return {"banner": last}
    if last == "OK":
        return {"reply": last}
    digits = last.replace(" ", "")
    if len(digits) > 2 and is_hex(digits):
        return {"error": "unexpected reply"}
    is_query = request in ("ATRV", "ATDP", "ATDPN", "ATI", "AT@1")
    return {"reply" if is_query and last not in ("?", "STOPPED") else "error": last}


def engine_of(ecus: "Iterable[str]", ranks: dict[str, int]) -> str:
    return min(ecus, key=lambda ecu: _place(ecu, ranks))


def _place(ecu: str, ranks: dict[str, int]) -> tuple[int, bool, str]:
    """A sort key that puts the engine's ECU first: by what it supports, then by its address."""
    return -(ranks.get(ecu, 0) >> 1), not (ecu == "7E8" or "10" <= ecu <= "17"), ecu


def _obd_reply(messages: Messages, request: bytes, ranks: dict[str, int]) -> "dict[str, Any]":
    start = bytes((request[0] + 0x40 & 0xFF,)) + request[1:2] if request else b""
    result: dict[str, Any] = {}
    refusal: dict[str, Any] = {"error": "unexpected reply"}
    answered: list[str] = []
    waiting: dict[str, bool] = {}
    found, lost = messages.done, messages.finish(start)
    if len(found) > 1 and found[0][0] and len(request) != 1:  # codes keep their order
        # MicroPython would call a key function again for every comparison.
        found = [pair[1] for pair in sorted([(_place(one[0], ranks), one) for one in found])]
    for ecu, data, over_can in found:
        if len(data) >= 3 and data[0] == _NEGATIVE and request[:1] in (b"", data[1:2]):
            waiting[ecu] = data[2] in _LATER and waiting.get(ecu, True)
            if data[2] != _ANSWER_COMING or "nrc" not in refusal:
                refusal = {"error": "negative", "service": _hex(data[1]), "nrc": _hex(data[2])}
        elif data and data.startswith(start):
            try:
                if not _read(result, ecu, data, over_can) and request:
                    result.setdefault("data", data.hex().upper())
            except ReplyError as error:
                lost[ecu] = str(error)
                continue
            answered.append(ecu)
            waiting[ecu] = False
            if data[:2] in (b"\x41\x00", b"\x41\x01") and (ecu in ranks or len(ranks) < _MOST_ECUS):
                ranks[ecu] = ranks.get(ecu, 0) | (
                    GAVE_LAMP + _HAS_MONITORS * bool(data[4])
                    if data[1]
                    else 2 * len(result["supported"][ecu])
                )
    _check_losses(result, answered, lost, messages.orphans, ranks)
    if result and any(waiting.values()):
        result["pending"] = True
    return result or refusal


def _check_losses(
    result: "dict[str, Any]",
    answered: list[str],
    lost: dict[str, str],
    orphans: list[str],
    ranks: dict[str, int],
) -> None:
    """Raises an error if an answer that was lost could have changed the result."""
    for ecu in orphans:
        # Other modules leave stray frames on the bus, and those say nothing of our question.
        if ecu not in answered and (ecu in ranks or not (result and _place(ecu, ranks)[1])):
            lost[ecu] = INCOMPLETE
        elif "dtcs" in result and (ecu in ranks or not ranks):  # it may be the end of a list
            result["partial"] = True
    for ecu in ranks if "mil" in result else ():
        if ecu not in answered and (ranks[ecu] & GAVE_LAMP or ecu == engine_of(ranks, ranks)):
            lost[ecu] = INCOMPLETE
    # Lamps, codes and PIDs add up over the ECUs: what one has said stands, but "none" needs all.
    total = result.get("mil", result.get("dtcs", result.get("supported"))) if result else False
    if total is None:
        # The rest must be the engine's own. Only the VIN is sometimes kept by another module.
        others = list(lost) + orphans + list(() if "vin" in result else ranks)
        engine = engine_of(answered[:1] + others, ranks)
        if engine not in answered or (lost and not engine):
            raise ReplyError(lost.get(engine, INCOMPLETE))
    elif lost:
        if not total:
            raise ReplyError(lost[min(lost)])
        result["partial"] = True
    if "vin" in result:
        result["vin"] = _vin(result["vin"], answered)


def _read(result: "dict[str, Any]", ecu: str, data: bytes, over_can: bool) -> bool:
    """Adds one ECU's message to `result`. Returns False if its kind is not known here."""
    if data[0] in _DTC_REPLIES:
        _read_codes(result, data, over_can)
    elif data[0] == 0x41 and len(data) > 1:
        return _read_pid(result, ecu, data[1], data[2:])
    elif data[:2] == b"\x49\x00":  # older buses number this message too
        return _read_pid(result, ecu, 0, data[3 if len(data) > 6 and data[2] == 1 else 2 :])
    elif data[:2] == b"\x49\x02":
        result.setdefault("vin", {}).setdefault(ecu, []).append(data[2:])
    else:
        return False
    return True


def _read_pid(result: "dict[str, Any]", ecu: str, pid: int, data: bytes) -> bool:
    """Adds one parameter (PID) to `result`. Returns False if it is not known here.

    Values are taken from the front, since some adapters leave CAN padding behind them.
    """
    length = _NUMBERS[pid][1] if pid in _NUMBERS else 4 if pid == 1 or pid % 0x20 == 0 else 0
    if len(data) < length:
        raise ReplyError("damaged reply")
    if pid in _NUMBERS:
        name, _, scale, offset = _NUMBERS[pid]
        result.setdefault(name, int.from_bytes(data[:length], "big") * scale + offset)
    elif pid == 1:
        result["mil"] = result.get("mil", False) or bool(data[0] & 0x80)
        result["dtc_count"] = result.get("dtc_count", 0) + (data[0] & 0x7F)
        _read_monitors(result.setdefault("readiness", {"supported": [], "incomplete": []}), data)
    elif length:
        supported = [_hex(pid + 1 + n) for n in range(32) if data[n >> 3] << (n & 7) & 0x80]
        result.setdefault("supported", {}).setdefault(ecu, []).extend(supported)
    return length > 0


def _read_monitors(readiness: dict[str, list[str]], data: bytes) -> None:
    supported = data[1] & 7 | data[2] << 3
    incomplete = supported & (data[1] >> 4 & 7 | data[3] << 3)
    names = _DIESEL if data[1] & 8 else _PETROL
    for key, bits in (("supported", supported), ("incomplete", incomplete)):
        found = readiness[key]
        for name in names if bits else ():
            if bits & 1 and name != "-" and name not in found:
                found.append(name)
            bits >>= 1


def _read_codes(result: "dict[str, Any]", data: bytes, over_can: bool) -> None:
    pairs = data[1:]
    padding = set(pairs[1 + 2 * pairs[0] :]) if pairs else set()
    if pairs and (over_can or (len(padding) == 1 and padding.pop() in _CAN_PADDING)):
        if len(pairs) <= 2 * pairs[0]:
            raise ReplyError("damaged reply")
        pairs = pairs[1 : 1 + 2 * pairs[0]]
    codes = result.setdefault("dtcs", [])
    for at in range(0, len(pairs) - 1, 2):
        number = pairs[at] << 8 | pairs[at + 1]
        code = "PCBU"[number >> 14] + f"{number & 0x3FFF:04X}"
        if number and code not in codes:
            codes.append(code)


def _vin(ecus: dict[str, list[bytes]], in_order: list[str]) -> str:
    """The VIN, from the first ECU that has one.

    CAN sends it whole, after a count. Older buses send it in numbered parts, with zeros in front.
    """
    for ecu in in_order:
        parts = ecus.get(ecu, [])
        whole = [data[1:] if data[0] < 48 else data for data in parts if len(data) >= 17]
        for data in whole or [b"".join(data[1:5] for data in sorted(set(parts)))]:
            letters = data.strip(b"\x00\xff\xaa ")
            if len(letters) == 17 and not letters.strip(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"):
                return letters.decode()
            if letters:  # only an ECU whose VIN is blank leaves it to the next
                raise ReplyError(INCOMPLETE)
    raise ReplyError(INCOMPLETE)


def _hex(byte: int) -> str:
    return f"{byte:02X}"
