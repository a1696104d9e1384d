"""Packages from micropython-lib. mip fetches them into memory, so a broken download never
reaches the board."""

import argparse
import io
import re
import socket
from contextlib import redirect_stdout
from http.client import HTTPException

from mpremote import mip
from mpremote.commands import CommandError

from puc_host.common.errors import InputError, PucError, printable, quoted
from puc_host.station.device.build import LIB, Files, compile_module

_NETWORK_S = 15.0
_MODULE = re.compile(LIB + r"/((?!puc_)\w+(/\w+)*\.py)", re.ASCII)


class Unavailable(Exception):
    """The index cannot be reached, or does not give the package."""


class _Basket:
    """Collects in memory the files that mip fetches, by posing as mpremote and an empty board."""

    def __init__(self) -> None:
        self.transport = self
        self.sources: Files = {}

    def did_action(self) -> None: ...

    def ensure_raw_repl(self) -> None: ...

    def fs_exists(self, path: str) -> bool:
        return True

    def fs_hashfile(self, path: str, *_: object) -> bytes:
        raise FileNotFoundError(path)

    def fs_writefile(self, path: str, data: bytes, **_: object) -> None:
        self.sources[path] = data


def check_index(index: str | None) -> None:
    if index is not None and not re.match(r"https?://[^/\s]", index):
        raise InputError(f"--index takes an http:// or https:// address, not {quoted(index)}")


def fetch(name: str, index: str | None) -> Files:
    basket = _Basket()
    files: Files = {}
    request = argparse.Namespace(
        command=["install"], packages=[name], index=index, target=LIB, mpy=False
    )
    patience_s = socket.getdefaulttimeout()
    socket.setdefaulttimeout(_NETWORK_S)  # mip sets none of its own
    try:
        with redirect_stdout(io.StringIO()):
            mip.do_mip(basket, request)
        for path, source in basket.sources.items():
            if not (module := _MODULE.fullmatch(path)):
                raise Unavailable(f"the index offers the file {quoted(path)}")
            files |= compile_module(module[1], source)
    except (CommandError, OSError, HTTPException, PucError) as error:
        raise Unavailable(printable(error)) from error
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise Unavailable("the address does not answer as a mip index") from error
    finally:
        socket.setdefaulttimeout(patience_s)
    if not files:
        raise Unavailable("the index lists no files for it")
    return files
