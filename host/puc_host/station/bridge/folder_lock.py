"""File locks that decide which program is the bridge of a station's folder.


`puc bridge`, the lone bridge, gives way to a console, since only a console can report the board.
A console announces itself by holding a lock, which the system frees at once if it crashes.

"""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from puc_host.common.errors import InputError
from puc_host.station.bridge.bridge import Bridge
from puc_host.station.folder import Station

LOOK_S = 0.25
_CONSOLE, _ALONE = "bridge-console.lock", "bridge-alone.lock"
_PROBE_S = 1.0  # a lone bridge holds the console's lock for a moment as it looks
_HANDOVER_S = 5.0


@contextmanager
def at_console(station: Station, bridge: Bridge) -> Iterator[Bridge]:
    with _holding(station, _CONSOLE, _PROBE_S):
        bridge.start(_HANDOVER_S)
        try:
            yield bridge
        finally:
            bridge.__exit__()


@contextmanager
def alone(station: Station) -> Iterator[None]:
    """Keeps a second `puc bridge` out of the folder, even while this one is standing by."""
    with _holding(station, _ALONE, 0):
        yield


def console_is_open(station: Station) -> bool:
    try:
        with FileLock(station.folder / _CONSOLE, timeout=0):
            return False
    except Timeout:
        return True


@contextmanager
def _holding(station: Station, name: str, wait_s: float) -> Iterator[None]:
    station.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    try:
        held = FileLock(station.folder / name).acquire(timeout=wait_s)
    except Timeout:
        raise InputError(f"another program is already the bridge of {station.folder}") from None
    with held:
        yield
