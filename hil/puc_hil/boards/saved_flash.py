"""A simulated board's flash and id, which last from one demo to the next."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

_MOST_BOARDS = 16


@contextmanager
def claim_board(folder: Path) -> Iterator[tuple[Path, str]]:
    """Locks the first board that no other demo is using, and gives its flash folder and id.

    Two programs on one flash would fork its chain of records.
    """
    for number in range(1, _MOST_BOARDS + 1):
        slot = folder / str(number)
        (slot / "flash").mkdir(parents=True, exist_ok=True, mode=0o700)
        lock = FileLock(slot / "lock", thread_local=False)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            continue
        try:
            chip = slot / "id"
            if not chip.exists() or not chip.read_text("utf-8"):
                chip.write_text("sim" + secrets.token_hex(4), "utf-8")
            yield slot / "flash", chip.read_text("utf-8")
        finally:
            lock.release()
        return
    raise OSError(f"all {_MOST_BOARDS} simulated boards in {folder} are in use")
