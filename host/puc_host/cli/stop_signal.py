"""What the commands that run until they are stopped have in common."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def until_stopped() -> Iterator[threading.Event]:
    """Logs to stderr. The event is set by Ctrl-C, or by a service manager's request to stop."""
    stop, log, handler = (
        threading.Event(),
        logging.getLogger("puc"),
        logging.StreamHandler(sys.stderr),
    )
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    before = {n: signal.signal(n, lambda *_: stop.set()) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        log.removeHandler(handler)
        for number, earlier in before.items():
            signal.signal(number, earlier)
