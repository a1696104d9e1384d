"""`puc bridge`: uploads a station's records with no console."""

import argparse

from puc_host.errors import NO_VERDICT, SUCCESS
from puc_host.remote.bridge import Bridge
from puc_host.remote.connection import log
from puc_host.service import until_stopped
from puc_host.settings import load_settings
from puc_host.station import Station


def run(args: argparse.Namespace) -> int:
    station = Station(args.data)
    bridge = Bridge(station, load_settings(station.settings_path), args.broker)
    with station.store(), until_stopped() as stop, bridge:
        told = None
        while not stop.wait(1):
            if not bridge.is_alive():
                return NO_VERDICT
            if bridge.backlog != told:
                told = bridge.backlog
                log.info("Records waiting for a receipt: %s.", told)
    return SUCCESS
