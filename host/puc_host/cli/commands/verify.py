"""`puc verify`: seal, chain and replay, for the store, a backup or an export; or a QR text."""

import argparse
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from puc_host.cli import record_source
from puc_host.common.errors import FAILED, NO_VERDICT, SUCCESS, InputError, printable
from puc_host.common.progress import progress_bar
from puc_host.records.export_reader import export_lines, open_line
from puc_host.records.record import Record, RecordError
from puc_host.records.search import Search
from puc_host.records.verify import Problem, Verifier, differences
from puc_host.station.folder import Station
from puc_host.station.store import Store

if TYPE_CHECKING:
    from puc_host.department.database.archive import Archive

Checked = tuple[str, list[Problem]]  # what to call the record, and what is wrong with it

_SQLITE = b"SQLite format 3\0"


def run(args: argparse.Namespace) -> int:
    station = Station(args.data)
    if args.file and not _holds_records(args.file):
        from puc_host.station.report.qr_check import (
            scanned_text,
            show_check,  # slow to load
        )

        if text := scanned_text(args.file):
            return show_check(text, station, args.station_key, args.json)
    if args.station_key is not None:
        raise InputError("--station-key needs a QR text, which starts PUC1/, or a file holding one")
    if args.file and args.db:
        raise InputError("give FILE or --db, but not both")
    verifier = Verifier(station.keys)
    checked = (
        _check_file(Path(args.file), verifier)
        if args.file
        else _check_own(station, args.db, verifier)
    )
    report = _JsonReport() if args.json else _TextReport()
    total = bad = 0
    for name, problems in checked:
        total += 1
        bad += bool(problems)
        for code, text in problems:
            report.problem(name, code, text)
    if args.file and not total:
        raise InputError(f"{args.file}: there are no records in it")
    status = FAILED if bad else NO_VERDICT if verifier.unchecked_seals else SUCCESS
    report.close(total, bad, verifier, station.keys.folder)
    return status


def _holds_records(name: str) -> bool:
    """Plainly an export or a backup, and so no QR text."""
    if not os.path.isfile(name):
        return False
    with open(name, "rb") as file:
        return file.read(len(_SQLITE)).startswith((b"{", _SQLITE))


def _check_own(station: Station, db: str | None, verifier: Verifier) -> Iterator[Checked]:
    with record_source.collected(station, db) or station.existing_store() as store:
        yield from _check_store(store, verifier)


def _check_store(store: "Store | Archive", verifier: Verifier) -> Iterator[Checked]:
    with progress_bar("Verifying", store.count(Search())) as advance:
        for entry in store.entries(Search()):
            advance(1)
            try:
                record = entry.record = Record(entry.sealed)
            except RecordError as error:
                yield str(entry.index["id"]), [("unreadable", str(error))]
                continue
            problems = verifier.problems(record)
            if differing := differences(entry.index, entry.expected_index()):
                problems.append(("fields", f"the store lists it with another {differing}"))
            yield str(entry.index["id"]), problems


def _check_file(path: Path, verifier: Verifier) -> Iterator[Checked]:
    with path.open("rb") as file:
        start = file.read(len(_SQLITE))
        if start == _SQLITE:
            yield from _check_backup(path, verifier)
            return
        if start.startswith((b"PK\x03\x04", b'\xef\xbb\xbf"id",', b"%PDF")):
            raise InputError(f"{path}: this holds no sealed bytes; use `puc export --format jsonl`")
        file.seek(0)
        with progress_bar("Verifying", path.stat().st_size) as advance:
            for number, line in export_lines(file):
                advance(len(line))
                try:
                    record, fields = open_line(line)
                except RecordError as error:
                    yield f"line {number}", [("unreadable", str(error))]
                    continue
                problems = verifier.problems(record)
                if differing := differences(fields, record.fields):
                    problems.append(
                        ("fields", f"the line and its sealed bytes differ in {differing}")
                    )
                yield f"{fields.get('id', record.id)} (line {number})", problems


def _check_backup(path: Path, verifier: Verifier) -> Iterator[Checked]:
    """On a copy: opening a store may migrate it, and a backup is to stay as it is."""
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("", "-wal"):
            if (part := Path(f"{path}{suffix}")).exists():
                shutil.copyfile(part, Path(folder, part.name))
        with Store(Path(folder, path.name)) as store:
            yield from _check_store(store, verifier)


class _TextReport:
    def problem(self, name: str, code: str, text: str) -> None:
        print(printable(f"{name}: {text}."))

    def close(self, total: int, bad: int, verifier: Verifier, keys: Path) -> None:
        for board, last in verifier.ends().items():
            print(printable(f"Board {board}: records {verifier.starts[board]} to {last}."))
        print("Notes are not sealed, so none was checked.")
        for board, count in verifier.unchecked_seals.items():
            print(printable(f"No key for board {board} in {keys}: {count} seals were NOT checked."))
        sound = (
            "Chain and replay hold" if verifier.unchecked_seals else "Seal, chain and replay hold"
        )
        print(f"Checked {total} record{'s' * (total != 1)}. {f'{bad} bad' if bad else sound}.")


class _JsonReport:
    """Problems are printed as they are found, so that any number of them fits in memory."""

    _lead = '{"problems": [\n'

    def problem(self, name: str, code: str, text: str) -> None:
        print(self._lead + json.dumps({"record": name, "problem": code, "text": text}), end="")
        self._lead = ",\n"

    def close(self, total: int, bad: int, verifier: Verifier, keys: Path) -> None:
        summary = {
            "ok": not bad and not verifier.unchecked_seals,
            "records": total,
            "bad": bad,
            "seals_not_checked_for_lack_of_key": verifier.unchecked_seals,
            "first_numbers": verifier.starts,
            "last_numbers": verifier.ends(),
        }
        print(self._lead.strip(",\n") + "],\n" + json.dumps(summary)[1:])
