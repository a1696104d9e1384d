"""The database as the screens reach it: from other threads, and opened again after a loss."""

import asyncio
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import TypeVar

from puc_host.common.errors import StoreError
from puc_host.department.database.connection import Database
from puc_host.department.database.overview import Overview

T = TypeVar("T")


class Source:
    def __init__(self, where: str | Path) -> None:
        self._where = where
        self._lock = threading.Lock()
        self._file: int | None = None
        self._open()

    def __enter__(self) -> "Source":
        return self

    def __exit__(self, *error: object) -> None:
        self._database.__exit__(*error)

    def database(self) -> Database:
        """The database, opened again if its file is no longer the one that was opened.

        SQLite would go on reading a file that was removed, or replaced from a backup.
        """
        with self._lock:
            if self._identity() != self._file:
                self._database.__exit__()
                self._file = None
                self._open()
            return self._database

    def overview(self) -> Overview:
        self.database()
        return self._overview

    def _open(self) -> None:
        self._database = Database(self._where)
        self._overview = Overview(self._database)
        self._file = self._identity()

    def _identity(self) -> int:
        name = self._database.name
        try:
            return 0 if self._database.is_postgresql else os.stat(name).st_ino
        except OSError as error:
            raise StoreError(f"{error.strerror}: {name}") from None


async def in_thread(work: Callable[[], T]) -> T:
    """Runs `work` in a thread that does not hold up the program's exit.

    Textual waits for its own threads at exit, and a database may hang for a minute.
    """
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="monitor", daemon=True).start()
    return await asyncio.wrap_future(future)
