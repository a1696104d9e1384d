"""`puc monitor`: the stations as the collector knows them."""

import argparse
import sys

from puc_host.common.errors import SUCCESS, InputError
from puc_host.department.monitor.feed import Feed
from puc_host.department.monitor.listing import print_stations
from puc_host.department.monitor.source import Source
from puc_host.mqtt.access import Access, access_to
from puc_host.records.data_folder import DataFolder
from puc_host.settings.schema import load_settings


def run(args: argparse.Namespace) -> int:
    office = DataFolder(args.data)
    with Source(args.db or office.collector_path) as source:
        if args.json or not (sys.stdin.isatty() and sys.stdout.isatty()):
            print_stations(source.overview(), args.json)
            return SUCCESS
        from puc_host.department.monitor.app import Monitor  # slow to load

        with Feed(_access(office, args.broker)) as feed:
            monitor = Monitor(source, feed)
            monitor.run()
        return monitor.return_code or SUCCESS


def _access(office: DataFolder, url: str | None) -> Access | str:
    """Or why there is none. Only the live test needs a broker."""
    try:
        broker = load_settings(office.settings_path).broker
        if not (url or broker.url):
            return "there is no broker; give one with --broker"
        return access_to(url, broker, office.folder, "monitor")
    except InputError as error:
        if url:
            raise
        return str(error)
