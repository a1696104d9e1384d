"""A station's day under Windows' rules for files, and with no MicroPython. This is not Windows."""

import json
import os
import subprocess
import sys

import pytest

from testkit import ROOT

RULES = ROOT / "testkit" / "like_windows"
DAY = """
import contextlib, io, json, shutil
from puc_host.cli import main

shutil.which = lambda *_, **__: None

def puc(words):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([*words.split(), "--json", "--data", "पीयूसी #1"]) == 0, words
    return json.loads(out.getvalue())

puc("demo --headless --scenario diesel-pass")
result = puc("demo --headless --scenario scooter-pass")
for _ in range(2):  # the second time, each file is there already
    puc(f"report {result['id']} -o report.pdf")
    puc(f"report {result['id']} -o slip.bin --slip")
    puc("backup -o backup.sqlite")
    for kind in ("csv", "xlsx", "jsonl"):
        puc(f"export -o records.{kind}")
puc("backup")
counts = [puc(f"verify {name}")["records"] for name in ("", "backup.sqlite", "records.jsonl")]
print(json.dumps([result["runtime"], counts]))
"""


def python(program, folder):
    rules = {"PYTHONPATH": str(RULES), "PYTHONWARNDEFAULTENCODING": "1", "PYTHONUTF8": "1"}
    command = [sys.executable, "-"]
    return subprocess.run(
        command,
        input=program,
        cwd=folder,
        env=os.environ | rules,
        capture_output=True,
        encoding="utf-8",
        timeout=200,
    )


@pytest.mark.slow
def test_a_day_at_a_station(tmp_path):
    done = python(DAY, tmp_path)
    assert done.returncode == 0, done.stderr[-3000:]
    assert json.loads(done.stdout) == ["cpython", [2, 2, 2]]


@pytest.mark.parametrize(
    ("program", "complaint"),
    [
        ("import fcntl", "no fcntl"),
        ("import os; os.statvfs('.')", "no os.statvfs"),
        ("import os; file = open('a', 'wb'); os.remove('a')", "an open file"),
        ("import os; [open(n, 'wb').close() for n in 'ab']; os.rename(*'ab')", "over a file"),
        ("open('12:30.csv', 'wb')", "this name"),
        ("open('a', 'w')", "EncodingWarning"),
    ],
)
def test_the_rules_bite(tmp_path, program, complaint):
    done = python(program, tmp_path)
    assert done.returncode
    assert complaint in done.stderr
