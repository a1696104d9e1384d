"""`puc bridge`: uploads a station's records while no console does."""

import argparse

from puc_host.cli.stop_signal import until_stopped
from puc_host.station.bridge.standalone import serve
from puc_host.station.folder import Station


def run(args: argparse.Namespace) -> int:
    with until_stopped() as stop:
        return serve(Station(args.data), args.broker, stop)
