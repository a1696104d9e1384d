"""Runs `pip install` with these arguments, and shows on one line that it is working.

It uses the standard library alone, since it runs before anything is installed. It prints to
stderr, because `make demo` may be printing JSON.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

_LONGEST_S = 3600
_TERMINAL_EVERY_S, _LOG_EVERY_S = 0.5, 5


def main(arguments: list[str]) -> int:
    command = [sys.executable, "-m", "pip", "install", "--disable-pip-version-check", *arguments]
    on_terminal, began_s = sys.stderr.isatty(), time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "pip.log")
        with log.open("wb") as out, subprocess.Popen(command, stdout=out, stderr=out) as pip:
            while not _has_ended(pip, _TERMINAL_EVERY_S if on_terminal else _LOG_EVERY_S):
                elapsed_s = time.monotonic() - began_s
                line = f"{elapsed_s:4.0f} s  {progress(log.read_text(errors='replace'))}"
                print(line.ljust(60), end="\r" if on_terminal else "\n", file=sys.stderr)
                if elapsed_s > _LONGEST_S:
                    pip.kill()
        ending = log.read_text(errors="replace") if pip.returncode else ""
    took = f"{time.monotonic() - began_s:4.0f} s  {'pip failed.' if pip.returncode else 'Done.'}"
    print(ending + took.ljust(60), file=sys.stderr)
    return pip.returncode


def progress(log: str) -> str:
    """What pip is doing, from what it has printed so far."""
    fetched = [line.split()[1] for line in log.splitlines() if line.startswith("Collecting ")]
    if "Installing collected packages" in log:
        return f"Unpacking {len(fetched)} packages"
    return f"Fetching package {len(fetched)}: {fetched[-1][:30]}" if fetched else "Starting"


def _has_ended(process: "subprocess.Popen[bytes]", wait_s: float) -> bool:
    try:
        process.wait(wait_s)
    except subprocess.TimeoutExpired:
        return False
    return True


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
