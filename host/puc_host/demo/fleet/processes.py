"""Runs the stations and the collector in processes of their own, so the monitor stays quick."""

import importlib
import multiprocessing
import signal
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from puc_host.common.errors import LinkError, PucError

_START_S = 60
_STOP_S = 10
_STALLED_S = 120


class _Child:
    """A process that runs one of the demo's modules, joined to this one by a pipe.

    It stops when it is told to, or when this process is gone. A text from it says why it failed.
    """

    def __init__(self, module: str, *arguments: object) -> None:
        self._name = module
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_main, args=(module, theirs, *arguments), daemon=True)
        # Ctrl-C goes to the whole group, and it is for us to stop them in order.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()

    def hear(self, wait_s: float) -> Any:
        try:
            word = self.pipe.recv() if self.pipe.poll(wait_s) else None
        except (EOFError, OSError):
            word = "its process ended"
        if isinstance(word, str):
            raise LinkError(f"the demo's {self._name} failed: {word}")
        return word

    def tell(self, word: object) -> None:
        with suppress(OSError):
            self.pipe.send(word)

    def stop(self) -> None:
        self.tell(None)
        try:
            self.process.join(_STOP_S)
        finally:
            self.process.kill()
            self.process.join(_STOP_S)
            self.pipe.close()


class Crew:
    def __init__(self, folder: Path, count: int, seed: int, live: bool) -> None:
        """With `live` the stations go on testing. Without it they only deliver their history."""
        self.url = ""
        self.left = 1.0  # the share of the history that is still to be delivered
        self._folder, self._count, self._seed, self._live = folder, count, seed, live
        self._children: list[_Child] = []

    def __enter__(self) -> "Crew":
        try:
            self._children.append(_Child("office", self._folder, self._count, self._live))
            self._children.append(
                _Child("stations", self._folder, self._count, self._seed, self._live)
            )
            if (urls := self._children[0].hear(_START_S)) is None:
                raise LinkError(f"the demo's broker did not start within {_START_S} s")
            self.url = urls[0]
            self._children[1].tell(urls[1])
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        """Stops the stations before the collector, so that it hears them leave."""
        if self._children:
            try:
                self._children.pop().stop()
            finally:
                self.__exit__()

    def listen(self, wait_s: float = 0) -> None:
        """Brings `left` up to date. Raises LinkError if a process has failed."""
        office, stations = self._children
        office.hear(0)
        while (left := stations.hear(wait_s)) is not None:
            self.left, wait_s = left, 0

    def finish(self) -> None:
        """Waits until the history has been delivered, and then reviewed."""
        least, moved_s = self.left, time.monotonic()
        while self.left:
            self.listen(1)
            if self.left < least:
                least, moved_s = self.left, time.monotonic()
            if time.monotonic() - moved_s > _STALLED_S:
                raise LinkError(f"no record has been delivered for {_STALLED_S} s")
        self._children.pop().stop()
        self._children[0].tell(True)
        if self._children[0].hear(_STALLED_S) is None:
            raise LinkError(f"the review did not end within {_STALLED_S} s")


def _main(module: str, parent: Connection, *arguments: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    last_word: object = True
    try:
        importlib.import_module(f"{__package__}.{module}").run(parent, *arguments)
    except Exception as error:  # a traceback would be drawn over the monitor
        last_word = str(error) if isinstance(error, PucError | OSError) else repr(error)
    with suppress(OSError):
        parent.send(last_word)
