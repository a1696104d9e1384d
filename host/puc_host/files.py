"""Reading a file that the user named."""

import os
import stat

from puc_host.errors import InputError

LARGEST_BYTES = 50_000_000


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
