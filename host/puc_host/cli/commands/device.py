"""`puc device`. Enrolling is here, and each other action has a module in `station/device`."""

import argparse
import importlib

from puc_core.record import key_id
from puc_host.board.link import BoardLink, find_board, open_port
from puc_host.common.errors import SUCCESS, InputError, printable
from puc_host.records.public_json import print_json
from puc_host.station.folder import Station
from puc_host.station.handover import enrol


def run(args: argparse.Namespace) -> int:
    if args.action == "enrol":
        return _enrol(args)
    status: int = importlib.import_module(f"puc_host.station.device.{args.action}").run(args)
    return status


def _enrol(args: argparse.Namespace) -> int:
    keys = Station(args.data).keys
    with open_port(args.port or find_board()) as port:
        link = BoardLink(port)
        hello = link.ask("hello")
        board = hello["board"]
        if hello["key_id"] is None:
            enrol(link, keys, board)
            hello = link.ask("hello")
    if hello["key_id"] not in map(key_id, keys.of(board)):
        raise InputError(
            f"board {printable(board)} was enrolled elsewhere; its key is not in {keys.folder}. "
            "It can still be used here; only the holder of its key can check its seals"
        )
    if args.json:
        print_json({"board": board, "key_id": hello["key_id"], "keys": str(keys.folder)})
    else:
        print(f"Board {board} is enrolled. Its key is in {keys.folder}: keep a copy, and secret.")
    return SUCCESS
