"""Each headless scenario against the time that it would take in life."""

import re
from collections.abc import Iterator

from bench.timing import puc_seconds
from puc_hil.scenarios import SCENARIOS


def run() -> Iterator[str]:
    for name in SCENARIOS:
        taken_s, printed = puc_seconds("demo", "--headless", "--scenario", name)
        simulated_s = int(re.findall(r"^ *(\d+) s  ", printed, re.M)[-1])
        yield f"{name:<20}{simulated_s / taken_s:4.0f}× real time ({taken_s:.1f} s)"
