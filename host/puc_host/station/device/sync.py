"""`puc device sync`: docks a board without the console."""

import argparse

from puc_host.board.link import BoardLink, find_board, open_port
from puc_host.common.errors import SUCCESS, BoardRefusal, printable
from puc_host.records.public_json import print_json
from puc_host.settings.schema import load_settings
from puc_host.station import docking
from puc_host.station.folder import Station, warn


def run(args: argparse.Namespace) -> int:
    station = Station(args.data)
    settings = load_settings(station.settings_path)
    with open_port(args.port or find_board()) as port, station.store() as store:
        link = BoardLink(port)
        hello = link.ask("hello")
        if hello["testing"]:
            raise BoardRefusal("the board is running a test; sync when that has ended")
        taken = docking.collect(link, store, hello)
        warnings = taken.alerts + docking.other_models(settings, hello)
        done = docking.ask_if_known(link, "setup", settings.setup())
    clock_set = bool(done and done["time_s"])
    if done is None:
        warnings.append("Its firmware is too old to take settings: run `puc device install`.")
    warn(warnings)
    if args.json:
        counts = {"records": taken.records, "roadside": taken.roadside}
        state = {"settings_sent": done is not None, "clock_set": clock_set, "warnings": warnings}
        print_json({"board": hello["board"], **counts, **state})
        return SUCCESS
    print(f"Board {printable(hello['board'])}: {taken.text()}")
    if done:
        print("It has the settings, " + ("and the time." if clock_set else "but no clock to set."))
    return SUCCESS
