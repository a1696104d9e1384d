"""Runs the bridge with no console, and stands by whenever a console takes the job over."""

import threading
from contextlib import ExitStack

from puc_host.common.errors import NO_VERDICT, SUCCESS, InputError
from puc_host.mqtt.connection import log
from puc_host.settings.schema import load_settings
from puc_host.station.bridge import folder_lock
from puc_host.station.bridge.bridge import Bridge
from puc_host.station.folder import Station

_TELL_EVERY = 4  # looks


def serve(station: Station, url: str | None, stop: threading.Event) -> int:
    bridge = Bridge(station, load_settings(station.settings_path), url)
    with station.store(), folder_lock.alone(station):
        while _take_turn(station, bridge, stop):
            if stop.is_set():
                return SUCCESS
            log.info("A console is open, and is the bridge until it closes.")
            while folder_lock.console_is_open(station):
                if stop.wait(folder_lock.LOOK_S):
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
            if folder_lock.console_is_open(station):
                return True
            raise
        told, looks = None, 0
        while not (stop.wait(folder_lock.LOOK_S) or folder_lock.console_is_open(station)):
            if not bridge.is_alive():
                return False
            looks += 1
            if bridge.backlog != told and looks % _TELL_EVERY == 0:
                told = bridge.backlog
                log.info("Records waiting for a receipt: %s.", told)
    return True
