"""`puc export`: records as CSV, XLSX or JSON Lines."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from puc_host.cli import record_source
from puc_host.cli.commands.records import search_from, warn_of_skip
from puc_host.common.errors import FAILED, SUCCESS, InputError
from puc_host.common.files import replacing
from puc_host.common.progress import progress_bar
from puc_host.records.entry import Entry
from puc_host.records.exports import WRITERS
from puc_host.records.public_json import print_json
from puc_host.records.skip_unreadable import SkipUnreadable
from puc_host.station.folder import Station

_MOST_XLSX_ROWS = 1_048_575


def run(args: argparse.Namespace) -> int:
    station, search, path = Station(args.data), search_from(args), Path(args.output)
    kind = args.format or path.suffix.lower().removeprefix(".")
    if kind not in WRITERS:
        raise InputError("give --format csv, xlsx or jsonl")
    station.check_output(path, args.db)
    with record_source.to_list(station, args.db, args.station) as store:
        total = store.count(search)
        if kind == "xlsx" and total > _MOST_XLSX_ROWS:
            raise InputError(f"{total} records do not fit in a sheet: use --from and --to, or CSV")
        with progress_bar("Exporting", total) as advance, replacing(path) as draft:

            def counted() -> Iterator[Entry]:
                for entry in store.entries(search):
                    advance(1)
                    yield entry

            found = SkipUnreadable(counted(), warn_of_skip)
            WRITERS[kind](draft, found)
    if kind == "jsonl" and (search.mark or search.outcome):
        print("This is a selection, so `puc verify` will report gaps in it.", file=sys.stderr)
    if args.json:
        print_json({"file": str(path), "records": found.count})
    else:
        print(f"Wrote {found.count} record{'s' * (found.count != 1)} to {path}.")
    return FAILED if found.skipped else SUCCESS
