"""Timing a run of the `puc` command."""

import subprocess
import sys
import time


def puc_seconds(*words: object) -> tuple[float, str]:
    """The time taken, and what it printed."""
    start_s = time.perf_counter()
    command = [sys.executable, "-m", "puc_host", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=3600)
    if done.returncode == 2 or "Traceback" in done.stderr:
        raise RuntimeError(done.stderr)
    return time.perf_counter() - start_s, done.stdout + done.stderr
