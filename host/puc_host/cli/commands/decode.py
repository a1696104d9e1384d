"""`puc decode`: a capture, read by the firmware's own parsers."""

import argparse
import sys
from typing import Any

from puc_firmware.protocols import elm327, mqw50a, nanhua_gas, opacimeter
from puc_host.common.errors import SUCCESS, InputError
from puc_host.common.files import read_bounded
from puc_host.records.public_json import print_json, readable

_LONGEST_ELM_REPLY = 65536
_SCANNERS = {
    "mqw50a": mqw50a.scanner,
    **dict.fromkeys(("nha503", "nha503_81", "nha503v", "nha503_old"), nanhua_gas.nha503_scanner),
    "nha506i": nanhua_gas.nha506i_scanner,
    "mq550": nanhua_gas.mq550_scanner,
    "mqw511": nanhua_gas.mqw511_scanner,
    "nha501a": nanhua_gas.mqw511_scanner,
    "nha506": nanhua_gas.nha506_scanner,
    "nht6": opacimeter.NHT6.scanner,
    "mqy200": opacimeter.MQY200.scanner,
}
_YES_OR_NO = ("peak", "low_flow")


def run(args: argparse.Namespace) -> int:
    data = read_bounded(args.file)
    if args.device == "elm327":
        if len(data) > _LONGEST_ELM_REPLY:
            raise InputError(f"{args.file}: too long to be one reply of an ELM327")
        reply = readable(elm327.parse(data, args.request))
        _show(reply, [reply], args.json)
        return SUCCESS
    scanner = _SCANNERS[args.device]()
    frames = scanner.feed(data, final=True)
    readings = [_reading(frame) for frame in frames if "rpm" in frame]
    _show(readings, readings, args.json)
    if not frames:
        raise InputError(
            f"{args.file}: no sound {args.device} frame in its {len(data)} bytes; "
            "it must hold the raw bytes, not a hex dump"
        )
    if scanner.skipped_bytes:
        print(f"{scanner.skipped_bytes} bytes were not part of a sound frame.", file=sys.stderr)
    return SUCCESS


def _reading(frame: dict[str, int]) -> Any:
    fields = {n: bool(v) if n in _YES_OR_NO else v for n, v in frame.items() if n != "command"}
    return readable(fields)


def _show(document: Any, rows: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        print_json(document)
        return
    for row in rows:
        print("  ".join(f"{name}={value}" for name, value in row.items()))
