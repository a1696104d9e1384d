"""Reading and writing files that the user named."""

import codecs
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from puc_host.common.errors import InputError

LARGEST_BYTES = 50_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bounded(path: str) -> bytes:
    too_large = InputError(f"{path}: the file is over {LARGEST_BYTES // 1_000_000} MB")
    try:
        about = os.stat(path)
        if stat.S_ISDIR(about.st_mode):
            raise InputError(f"{path}: this is a folder, not a file")
        if about.st_size > LARGEST_BYTES:
            raise too_large
        with open(path, "rb") as file:
            data = file.read(LARGEST_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > LARGEST_BYTES:
        raise too_large
    if not data:
        raise InputError(f"{path}: the file is empty")
    return data


def marked_encoding(data: bytes) -> str | None:
    """The encoding, if the data begins with the byte-order mark of UTF-16 or UTF-32."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def decode_marked(data: bytes, errors: str = "strict") -> str:
    return data.decode(marked_encoding(data) or "utf-8-sig", errors)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a temporary file to write, which replaces `path` only once it is complete.

    Only the user can read the new file.
    """
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not an ordinary file")
    try:
        handle, name = tempfile.mkstemp(dir=path.parent, prefix=".puc-")
        try:
            os.close(handle)
            yield Path(name)
            with open(name, "r+b") as draft:
                os.fsync(draft.fileno())
            os.replace(name, path)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        held = sys.platform == "win32" and isinstance(error, PermissionError) and path.exists()
        advice = ". Close it in any program that has it open" * held
        raise InputError(f"cannot write {path}: {error.strerror}{advice}") from None
