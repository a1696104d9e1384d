"""`puc backup`: a consistent copy of the store."""

import argparse
from pathlib import Path

from puc_host.common import india_time
from puc_host.common.errors import SUCCESS
from puc_host.common.files import replacing
from puc_host.records.public_json import print_json
from puc_host.station.folder import Station


def run(args: argparse.Namespace) -> int:
    station = Station(args.data)
    with station.existing_store() as store:
        path = Path(args.output or station.folder / "backups")
        if not args.output or path.is_dir():
            path.mkdir(exist_ok=True)
            path /= f"station-{india_time.moment(india_time.now_s()):%Y%m%d-%H%M%S}.sqlite"
        station.check_output(path)
        with replacing(path) as draft:
            store.back_up(draft)
    if args.json:
        print_json({"file": str(path)})
    else:
        print(f"Copied the store to {path}. It holds owners' details, but no keys or settings.")
    return SUCCESS
