"""`puc demo`: the firmware under MicroPython, against the rig."""

import argparse
import signal
import sys
import tempfile
from contextlib import ExitStack

from puc_hil.board_process import BoardProcess, find_micropython
from puc_hil.board_slot import claim_board
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS, Scenario
from puc_hil.usb import RigPort
from puc_host import marks
from puc_host.board_link import BoardLink, Message
from puc_host.errors import SUCCESS, InputError, quoted
from puc_host.handover import enrol, sync
from puc_host.narration import Narration
from puc_host.readable import print_json
from puc_host.result_text import show_result
from puc_host.settings import load_settings
from puc_host.station import Station, order_from, warn

_WATCHED_SPEED = 3


def run(args: argparse.Namespace) -> int:
    if args.list:
        return _list(args.json)
    if args.scenario not in SCENARIOS:
        raise InputError(f"no scenario {quoted(args.scenario)}; try " + ", ".join(SCENARIOS))
    scenario = SCENARIOS[args.scenario]
    watched = not args.headless and sys.stderr.isatty() and sys.stdout.isatty()
    with ExitStack() as stack:
        station = Station(args.data or stack.enter_context(tempfile.TemporaryDirectory()))
        order = _order(args, scenario, station)
        store = stack.enter_context(station.store())
        flash, board_id = stack.enter_context(claim_board(station.folder / "simulated-boards"))
        if not (micropython := find_micropython()):
            print("No micropython was found, so the firmware runs under CPython.", file=sys.stderr)
        rig = Rig(scenario, BoardProcess(micropython, flash, board_id), args.seed)
        link = BoardLink(stack.enter_context(RigPort(rig, _WATCHED_SPEED * watched)), rig.now_s)
        if link.ask("hello")["key_id"] is None:
            enrol(link, station.keys, board_id)
        record_id = _test(link, rig, order, watched)
        warn(sync(link, store))
        return show_result(store.entry(record_id).fields(), args.json)


def _order(args: argparse.Namespace, scenario: Scenario, station: Station) -> Message:
    order = order_from(load_settings(station.settings_path), scenario.vehicle["fuel"])
    order |= scenario.order() | {"type_ii": args.type_ii, "rules": args.rules or order["rules"]}
    order["vehicle"] = scenario.vehicle | ({"outlets": args.outlets} if args.outlets else {})
    if args.mark:
        order["mark"], known = marks.spell(args.mark)
        order["warnings"] = [] if known else ["mark_unusual"]
    return order


def _test(link: BoardLink, rig: Rig, order: Message, watched: bool) -> str:
    handler = signal.signal(signal.SIGINT, lambda *_: link.abort())
    try:
        with Narration(watched) as narration:
            narration.say(f"Simulated: {rig.scenario.description}.")
            if watched:
                narration.say(f"Time runs {_WATCHED_SPEED} times as fast. Ctrl-C aborts the test.")
            for message in link.run_test(order):
                if message["type"] == "live":
                    narration.show(message)
                    if message["needs_confirm"] and rig.driver.ready_to_confirm:
                        link.confirm(message)
    finally:
        signal.signal(signal.SIGINT, handler)
    print(file=sys.stderr)
    return str(message["id"])


def _list(as_json: bool) -> int:
    if as_json:
        print_json([{"name": n, "description": s.description} for n, s in SCENARIOS.items()])
    else:
        print("\n".join(f"{name:<20}{s.description}" for name, s in SCENARIOS.items()))
    return SUCCESS
