"""`puc note`: a correction, appended beside the record that it corrects."""

import argparse

from puc_host.common.errors import SUCCESS
from puc_host.records.public_json import print_json
from puc_host.station.folder import Station


def run(args: argparse.Namespace) -> int:
    kind = "void" if args.void else "remark" if args.mark is None else "mark"
    with Station(args.data).existing_store() as store:
        store.add_note(args.id, kind, args.who, args.why, args.mark or "")
        if args.json:
            print_json(store.entry(args.id).fields())
        else:
            print("Noted. The sealed record is unchanged.")
    return SUCCESS
