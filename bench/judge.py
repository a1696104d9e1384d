"""`puc judge` on a 5 MB and on a 49 MB log that never settles."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.timing import puc_seconds


def _write_log(path: Path, size_bytes: int) -> None:
    with path.open("w") as file:
        written, tick = file.write("t_s,rpm,co_pct,hc_ppm,co2_pct,o2_pct\n"), 0
        while written < size_bytes:
            tick += 1
            co_pct = abs(tick % 200 - 100) / 200
            written += file.write(f"{tick / 10},{790 + tick % 23},{co_pct},45,14.5,0.4\n")


def run() -> Iterator[str]:
    taken_s = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for megabytes in (5, 49):
            _write_log(path, megabytes * 1_000_000)
            vehicle = ("--wheels", 4, "--fuel", "petrol", "--stage", "BS4")
            taken_s.append(puc_seconds("judge", path, *vehicle)[0])
    yield f"9.8× the bytes take {taken_s[1] / taken_s[0]:.1f}× the time ({taken_s[1]:.0f} s)"
