"""From the board's journal to the store, whatever happens to the station."""

import os
import signal
import socket
import time
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest

from puc_firmware.journal import Journal
from puc_host.board.link import BoardLink
from puc_host.cli.commands import device
from puc_host.common.errors import StoreError
from puc_host.records.search import Search
from puc_host.station.handover import sync
from puc_host.station.store import Store
from testkit.local_board import LocalBoard, idle_link
from testkit.records import chain

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def board_holding(records):
    board = LocalBoard()
    journal = Journal(board.storage.folder)
    for each in records:
        journal.append([each.sealed])
    return board


def stored(path):
    with Store(path) as store:
        return [entry.sealed for entry in store.entries(Search())]


class SocketPort:
    in_waiting = 65536

    def __init__(self, connection):
        connection.settimeout(0.05)
        self._connection, self.write = connection, connection.sendall

    def read(self, size):
        with suppress(TimeoutError):
            return self._connection.recv(size)
        return b""


def sync_and_kill(board, path, random):
    """A station in a process of its own, killed a random while after a random request."""
    ours, theirs = socket.socketpair()
    if (station := os.fork()) == 0:
        try:
            sync(BoardLink(SocketPort(theirs)), Store(path))
        finally:
            os._exit(1)
    with ours, theirs:
        try:
            ours.settimeout(20)
            for _ in range(random.randint(1, 10)):
                ours.sendall(board.turn(0, False, (b"", b"", ours.recv(65536), b""), [], 0)[2])
            time.sleep(random.expovariate(1 / 0.0005))
        finally:
            os.kill(station, signal.SIGKILL)
            status = os.waitpid(station, 0)[1]
        ours.setblocking(False)
        with suppress(BlockingIOError):  # what it had sent still arrives
            board.turn(0, False, (b"", b"", ours.recv(65536), b""), [], 0)
    assert os.WIFSIGNALED(status)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
@pytest.mark.slow
def test_the_station_killed_at_200_moments(tmp_path):
    records = chain(*["mil-on", "petrol-pass", "diesel-fail"] * 150)
    board, path, random = board_holding(records), tmp_path / "station.sqlite", Random(1)
    committed_not_released = 0
    for kill in range(200):
        sync_and_kill(board, path, random)
        if kill % 2:  # else the next station finds the store as this one left it
            released, kept = Journal(board.storage.folder).released, stored(path)
            assert released <= len(kept) <= released + 1
            committed_not_released += len(kept) > released
    print(f"{released} released; {committed_not_released} of 100 killed between commit and release")
    assert 100 < released < len(records)
    with Store(path) as store:
        assert sync(idle_link(board), store) == store.alerts(9) == []
    assert stored(path) == [each.sealed for each in records]


def test_a_full_disk_loses_nothing_and_says_so(tmp_path):
    records = chain(*["diesel-pass"] * 12)
    board, path = board_holding(records), tmp_path / "station.sqlite"
    with Store(path) as store:
        pages = store._db.execute("PRAGMA page_count").fetchone()[0]
        store._db.execute(f"PRAGMA max_page_count = {pages + 4}")
        with pytest.raises(StoreError, match=r"disk is full. Nothing is lost: the board keeps \d"):
            sync(idle_link(board), store)
    assert 0 < len(stored(path)) == Journal(board.storage.folder).released < 12
    with Store(path) as store:
        sync(idle_link(board), store)
    assert stored(path) == [each.sealed for each in records]


def test_a_record_spoilt_on_flash_is_set_aside_and_the_rest_follow():
    board = board_holding(chain(*["mil-on"] * 3))
    segment = Path(board.storage.folder, "00000001.seg")
    segment.write_bytes(segment.read_bytes().replace(b'"number":2', b'"number"?2'))
    with Store(None) as store:
        set_aside, gap = sync(idle_link(board), store)
        assert "set aside" in set_aside
        assert "record 2 is missing" in gap
        assert store.count(Search()) == 2


def test_enrolling(puc, monkeypatch, tmp_path):
    board = LocalBoard(key=None)
    monkeypatch.setattr(device, "open_port", lambda _: idle_link(board)._port)
    first, again = (puc("device enrol --port COM3 --json --data", tmp_path) for _ in range(2))
    assert first.json == again.json
    (key_file,) = (tmp_path / "keys").iterdir()
    assert bytes.fromhex(key_file.read_text()) == Path(board.storage.folder, "key").read_bytes()
    assert os.name != "posix" or key_file.stat().st_mode & 0o077 == 0
    elsewhere = puc("device enrol --port COM3 --data", tmp_path / "other")
    assert (elsewhere.status, "enrolled elsewhere" in elsewhere.err) == (2, True)
