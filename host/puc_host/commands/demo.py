"""`puc demo`: the firmware under MicroPython, against the rig."""

import argparse
import signal
import sys

from puc_hil.board_process import BoardProcess, find_micropython
from puc_hil.rig import Rig
from puc_hil.scenarios import SCENARIOS
from puc_hil.usb import RigPort
from puc_host.board_link import BoardLink
from puc_host.errors import SUCCESS, InputError, quoted
from puc_host.narration import Narration
from puc_host.readable import print_json, readable
from puc_host.result_text import show_result

_WATCHED_SPEED = 3


def run(args: argparse.Namespace) -> int:
    if args.list:
        return _list(args.json)
    if args.scenario not in SCENARIOS:
        raise InputError(f"no scenario {quoted(args.scenario)}; try " + ", ".join(SCENARIOS))
    scenario = SCENARIOS[args.scenario]
    order = scenario.order() | {"rules": args.rules, "type_ii": args.type_ii}
    order["vehicle"] = scenario.vehicle | ({"outlets": args.outlets} if args.outlets else {})
    watched = not args.headless and sys.stderr.isatty() and sys.stdout.isatty()
    micropython = find_micropython()
    rig = Rig(scenario, BoardProcess(micropython), args.seed)
    with RigPort(rig, _WATCHED_SPEED if watched else 0) as port, Narration(watched) as narration:
        narration.say(f"Simulated: {scenario.description}.")
        if not micropython:
            narration.say("No micropython was found, so the firmware runs under CPython.")
        if watched:
            narration.say(f"Time runs {_WATCHED_SPEED} times as fast. Ctrl-C aborts the test.")
        link = BoardLink(port, rig.now_s)
        handler = signal.signal(signal.SIGINT, lambda *_: link.abort())
        try:
            for message in link.run_test(order):
                if message["type"] == "live":
                    narration.show(message)
                    if message["needs_confirm"] and rig.driver.ready_to_confirm:
                        link.confirm(message)
        finally:
            signal.signal(signal.SIGINT, handler)
    print(file=sys.stderr)
    return show_result(readable(message["result"]) | {"simulated": True}, args.json)


def _list(as_json: bool) -> int:
    if as_json:
        print_json([{"name": n, "description": s.description} for n, s in SCENARIOS.items()])
    else:
        print("\n".join(f"{name:<20}{s.description}" for name, s in SCENARIOS.items()))
    return SUCCESS
