"""`python -m bench [NAME ...]` runs the named benchmarks, or all."""

import importlib
import sys

for name in sys.argv[1:] or ("demo", "judge", "store", "pico"):
    for line in importlib.import_module(f"bench.{name}").run():
        print(f"{name}: {line}", flush=True)
