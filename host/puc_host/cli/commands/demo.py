"""`puc demo`: the product against simulated vehicles, or a whole simulated fleet."""

import argparse

from puc_host.demo import single_vehicle


def run(args: argparse.Namespace) -> int:
    return single_vehicle.run(args)
