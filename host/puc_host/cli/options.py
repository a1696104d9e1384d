"""Options that several commands share, read as people type them."""

import argparse
import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from puc_core import rules
from puc_core.codes import OUTCOMES
from puc_core.plan import Plan
from puc_core.vehicle import FUELS, Vehicle, VehicleError
from puc_host.common import india_time
from puc_host.common.errors import InputError, printable, quoted

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[argparse.ArgumentParser]

_NUMBER = re.compile(r"[+-]?(\d{1,12}(\.\d{0,30})?|\.\d{1,30})([eE][+-]?\d{1,2})?")
_STAGE_NUMBERS = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "vi": "6"}
# The window for setting idle in the Type II test, TAP-115/116 Part XIV ch. 9 2.5.2.5.
_BELOW_IDLE_RPM, _ABOVE_IDLE_RPM = 100, 250


def add_data(parser: argparse.ArgumentParser, default: str = "your data folder") -> None:
    parser.add_argument(
        "--data",
        metavar="DIR",
        help=f"the folder of settings, keys and records (default: {default})",
    )


def add_db(parser: argparse.ArgumentParser) -> None:
    about = "the collector's database: a file, or postgresql://user@host/name"
    parser.add_argument("--db", metavar="URL", help=about)


def add_broker(parser: argparse.ArgumentParser) -> None:
    about = "such as mqtts://host:8883 (default: broker.url in the settings)"
    parser.add_argument("--broker", metavar="URL", help=about)


def add_search(parser: argparse.ArgumentParser) -> None:
    add_data(parser)
    add_db(parser)
    add = parser.add_argument_group("search").add_argument
    add("--mark", type=printable, help="a registration mark, however it is typed")
    add("--date", type=_day, metavar="DAY", help="YYYY-MM-DD or 'today', in Indian time")
    add("--from", dest="first_day", type=_day, metavar="DAY")
    add("--to", dest="last_day", type=_day, metavar="DAY")
    add("--outcome", type=str.lower, choices=OUTCOMES)
    add("--station", type=printable, help="in a collector's database, the one that sent them")


def add_procedure(parser: argparse.ArgumentParser) -> None:
    names = sorted({rule_set.name for rule_set in rules.every()})
    parser.add_argument("--rules", type=str.lower, choices=names, help=f"default {rules.DEFAULT}")
    parser.add_argument(
        "--type-ii", action="store_true", help="the Type II idle test, which judges corrected CO"
    )


def add_vehicle(parser: argparse.ArgumentParser) -> None:
    add_procedure(parser)
    add = parser.add_argument_group("vehicle").add_argument
    add("--wheels", required=True, type=int, choices=(2, 3, 4), help="4 means four or more")
    add("--fuel", required=True, type=str.lower, choices=FUELS)
    add("--stage", type=stage, help="pre, BS1, BS2, BS3, BS4 or BS6; also as in 'BS IV'")
    add("--stroke", type=int, choices=(2, 4))
    add("--made", metavar="YYYY-MM", help="month of manufacture")
    add = parser.add_argument_group("declared by the maker").add_argument
    add("--lambda-band", type=lambda_band, metavar="MIN-MAX", help="such as 0.95-1.09")
    add("--idle-rpm", type=idle_band, metavar="RPM", help="a speed, or a band such as 700-900")
    add("--top-rpm", type=int, metavar="RPM", help="a diesel's top speed with no load")


def plan_from(args: argparse.Namespace) -> Plan:
    try:
        vehicle = Vehicle(
            args.wheels,
            args.fuel,
            args.stage,
            args.stroke,
            args.made,
            lambda_band_milli=args.lambda_band,
            idle_band_rpm=args.idle_rpm,
            top_rpm=args.top_rpm,
        )
        return Plan(rules.named(args.rules or rules.DEFAULT), vehicle, args.type_ii)
    except VehicleError as error:
        raise InputError(re.sub(r"\b(stage|stroke|made)\b", r"--\1", str(error))) from None


def stage(text: str) -> str:
    squeezed = re.sub(r"[\W_]", "", text.lower())
    if squeezed in ("pre", "prebs", "prebs1", "prebsi", "prebharatstage"):
        return "pre"
    match = re.fullmatch(r"(?:bs|bharat|bharatstage|stage)?([12346]|i{1,3}|iv|vi)", squeezed)
    if not match:
        raise argparse.ArgumentTypeError(
            f"{quoted(text)} is not a stage: use pre, BS1, BS2, BS3, BS4 or BS6"
        )
    return "BS" + _STAGE_NUMBERS.get(match[1], match[1])


def scaled(scale: int, low: float, high: float) -> Callable[[str], int]:
    """An option's type: a decimal number within a range, as a scaled integer."""

    def read(text: str) -> int:
        if not _NUMBER.fullmatch(text.strip()):
            raise argparse.ArgumentTypeError(f"{quoted(text)} is not a number such as 1.25")
        if not low <= float(text) <= high:
            raise argparse.ArgumentTypeError(f"{text} is outside {low} to {high}")
        return round(Decimal(text) * scale)

    return read


def _day(text: str) -> date:
    try:
        return india_time.today() if text.lower() == "today" else date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{quoted(text)} is not a day such as 2026-03-31"
        ) from None


def lambda_band(text: str) -> list[int]:
    ends = text.split("-")
    if len(ends) != 2:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a band such as 0.95-1.09")
    return [scaled(1000, 0, 10)(end) for end in ends]


def idle_band(text: str) -> list[int]:
    ends = [scaled(1, 0, 10000)(end) for end in text.split("-")]
    return [ends[0] - _BELOW_IDLE_RPM, ends[0] + _ABOVE_IDLE_RPM] if len(ends) == 1 else ends
