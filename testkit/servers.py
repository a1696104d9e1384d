"""A Mosquitto and a PostgreSQL of our own, on free loopback ports. The benchmarks use them too."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self


def find(program: str) -> str | None:
    others = ["/usr/sbin", *sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")))]
    return shutil.which(program, path=os.pathsep.join([os.environ.get("PATH", ""), *others]))


def free_port() -> int:
    """Below the range of outgoing connections, which could take it while its server is down."""
    while True:
        port = 12_000 + int.from_bytes(os.urandom(2)) % 20_000
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port


def until(condition: Callable[[], Any], seconds: float = 60, pause_s: float = 0.02) -> Any:
    end_s = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > end_s:
            raise TimeoutError(f"waited {seconds} s for {condition}")
        time.sleep(pause_s)
    return found


class _Server:
    process: "subprocess.Popen[bytes]"
    _stop_signal = signal.SIGTERM

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="puc-server-"))
        self.port = free_port()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self.folder)

    def start(self) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        self.process.send_signal(self._stop_signal)
        self.process.wait(30)

    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def _launch(self, words: list[str], ready: str, **options: Any) -> None:
        with open(self.folder / "log", "wb") as log:
            self.process = subprocess.Popen(words, stdout=log, stderr=log, **options)
        until(lambda: ready in self.log() or self.process.poll() is not None)
        if self.process.poll() is not None:
            raise RuntimeError(self.log())


class Mosquitto(_Server):
    """Open to anyone on this computer, and otherwise as it comes, unless `settings` is replaced."""

    def __init__(self, more: str = "") -> None:
        super().__init__()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.settings = (
            f"persistence true\npersistence_location {self.folder}/\n{more}\n"
            f"listener {self.port} 127.0.0.1\nallow_anonymous true\n"
        )

    def start(self) -> None:
        path = self.folder / "mosquitto.conf"
        # Started by root, it would become a user who cannot read the folder.
        path.write_text(self.settings + "user root\n" * (os.getuid() == 0))
        self._launch([find("mosquitto") or "mosquitto", "-c", str(path)], " running")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait(30)

    def wipe(self) -> None:
        (self.folder / "mosquitto.db").unlink()


class PostgreSQL(_Server):
    _stop_signal = signal.SIGINT  # it does not wait for its clients

    def __init__(self) -> None:
        super().__init__()
        self._made = 0
        self._options: dict[str, Any] = {"cwd": self.folder}
        if os.getuid() == 0:  # it will not run as root
            shutil.chown(self.folder, "nobody")
            self._options["user"] = "nobody"
        words = ["-D", "data", "-U", "puc", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        initdb = find("initdb") or "initdb"
        subprocess.run(
            [initdb, *words], check=True, capture_output=True, timeout=120, **self._options
        )

    def start(self) -> None:
        words = [find("postgres") or "postgres", "-D", "data", "-h", "127.0.0.1", "-k", ""]
        self._launch([*words, "-p", str(self.port)], "ready to accept", **self._options)

    def new_database(self, copy_of: str = "template1") -> str:
        """Returns its URL. `copy_of` is another's."""
        import psycopg

        self._made += 1
        server, template = f"postgresql://puc@127.0.0.1:{self.port}", copy_of.rpartition("/")[2]
        with psycopg.connect(f"{server}/postgres", autocommit=True) as db:
            db.execute(f"CREATE DATABASE puc{self._made} TEMPLATE {template}")
        return f"{server}/puc{self._made}"
