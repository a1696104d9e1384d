"""`python -m fuzz SECONDS [TARGET ...]` runs atheris on each target, or on those named."""

import importlib
import importlib.util
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from fuzz import TARGETS

_OURS = ["puc_core", "puc_firmware", "puc_host"]
_FOUND = Path(".fuzz_cache")
_LAST_WORDS = re.compile(r"#(\d+)\s+DONE\s+cov: (\d+)")
_FIRST_WORDS = re.compile(r"INITED\s+cov: (\d+)")


def fuzz_here(name: str, seconds: int, corpus: Path) -> None:
    """libFuzzer ends the process, so each target needs one of its own."""
    import atheris

    with atheris.instrument_imports(include=_OURS):
        target = importlib.import_module(f"fuzz.{name}")
        seeds = list(target.seeds())  # which also loads the code that is imported late
        for seed in seeds:
            target.check(seed)
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)
    options = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={_FOUND / name}-"]
    atheris.Setup([name, *options, str(corpus)], target.check)
    atheris.Fuzz()


def _survives(name: str, seconds: int) -> bool:
    with tempfile.TemporaryDirectory() as corpus:
        call = f"fuzz_here({name!r}, {seconds}, Path({corpus!r}))"
        command = [sys.executable, "-c", f"from fuzz.__main__ import Path, fuzz_here; {call}"]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=seconds + 300
        )
    first, last = _FIRST_WORDS.search(done.stderr), _LAST_WORDS.search(done.stderr)
    if done.returncode or not (first and last):
        print(f"{name}: FAILED", done.stdout[-3000:], done.stderr[-1500:], sep="\n", flush=True)
        return False
    print(f"{name}: {last[1]} inputs, {last[2]} edges ({first[1]} by the seeds)", flush=True)
    return True


def main(words: list[str]) -> int | str:
    if not (words and words[0].isdecimal() and int(words[0]) and set(words[1:]) <= set(TARGETS)):
        return "usage: python -m fuzz SECONDS [" + " ".join(TARGETS) + "]"
    if importlib.util.find_spec("atheris") is None:
        return "atheris is not installed: `make fuzz` installs it"
    _FOUND.mkdir(parents=True, exist_ok=True)
    failed = [name for name in words[1:] or TARGETS if not _survives(name, int(words[0]))]
    return f"the inputs that failed {', '.join(failed)} are in {_FOUND}" if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
