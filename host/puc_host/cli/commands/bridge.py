"""`puc bridge`: uploads a station's records while no console does."""

import argparse
import threading
from contextlib import ExitStack

from puc_host.errors import NO_VERDICT, SUCCESS, InputError
from puc_host.remote import turns
from puc_host.remote.bridge import Bridge
from puc_host.remote.connection import log
from puc_host.service import until_stopped
from puc_host.settings import load_settings
from puc_host.station import Station

_TELL_EVERY = 4  # looks


def run(args: argparse.Namespace) -> int:
    with until_stopped() as stop:
        return serve(Station(args.data), args.broker, stop)


def serve(station: Station, url: str | None, stop: threading.Event) -> int:
    bridge = Bridge(station, load_settings(station.settings_path), url)
    with station.store(), turns.alone(station):
        while _take_turn(station, bridge, stop):
            if stop.is_set():
                return SUCCESS
            log.info("A console is open, and is the bridge until it closes.")
            while turns.console_is_open(station):
                if stop.wait(turns.LOOK_S):
                    return SUCCESS
            log.info("The console has closed.")
            bridge = Bridge(station, load_settings(station.settings_path), url)
    return NO_VERDICT


def _take_turn(station: Station, bridge: Bridge, stop: threading.Event) -> bool:
    """Until a console opens or we are stopped. False if the bridge has failed."""
    with ExitStack() as stack:
        try:
            stack.enter_context(bridge)
        except InputError:
            if turns.console_is_open(station):
                return True
            raise
        told, looks = None, 0
        while not (stop.wait(turns.LOOK_S) or turns.console_is_open(station)):
            if not bridge.is_alive():
                return False
            looks += 1
            if bridge.backlog != told and looks % _TELL_EVERY == 0:
                told = bridge.backlog
                log.info("Records waiting for a receipt: %s.", told)
    return True
