"""`puc judge`: a verdict on a log from other equipment."""

import argparse
import sys

from puc_core.log_judge import judge_log
from puc_core.outcomes import outcome_of
from puc_host.cli.options import plan_from
from puc_host.logs.names import Names
from puc_host.logs.opacity import OpacityCheck
from puc_host.logs.trace import read_trace
from puc_host.records.public_json import readable
from puc_host.records.result_text import show_result


def run(args: argparse.Namespace) -> int:
    plan = plan_from(args)
    check = OpacityCheck()
    result = judge_log(plan, read_trace(args.trace, plan, Names(args.column), check))
    if contradiction := check.contradiction():
        print(f"puc judge: {args.trace}, {contradiction}.", file=sys.stderr)
        result |= {"outcome": outcome_of("opacity_disagrees"), "reasons": ["opacity_disagrees"]}
    result["runtime"] = sys.implementation.name
    return show_result(readable(result), args.json)
