"""`puc device`. Enrolling is here; the other actions have a module each in `puc_host.device`."""

import argparse
import importlib

from puc_core.record import key_id
from puc_host.board_link import BoardLink, find_board, open_port
from puc_host.errors import SUCCESS, InputError, printable
from puc_host.handover import enrol
from puc_host.readable import print_json
from puc_host.station import Station


def run(args: argparse.Namespace) -> int:
    if args.action == "enrol":
        return _enrol(args)
    status: int = importlib.import_module(f"puc_host.device.{args.action}").run(args)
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
