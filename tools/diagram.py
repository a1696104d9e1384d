"""The state diagram, drawn from the steps that the procedure lines up for every kind of test."""

from itertools import pairwise, product

from puc_core import abilities, rules
from puc_core.plan import Plan
from puc_core.procedure import Procedure
from puc_core.vehicle import Vehicle


def _sequences() -> list[list[str]]:
    found = []
    choices = (("petrol", "diesel"), ("BS3", "BS4"), (False, True), (True, False), (True, False))
    for fuel, stage, special, mil_line, pumps in product(*choices):
        plan = Plan(
            rules.named(rules.DEFAULT), Vehicle(4, fuel, stage), special and fuel != "diesel"
        )
        plan.mil_line, plan.rpm_source = mil_line, "obd" if special else "pulse"
        plan.abilities = abilities.ALL if pumps else (abilities.ZERO,)
        found.append(Procedure(plan, {}).names)
    return found


def state_diagram() -> str:
    moves = {pair: None for names in _sequences() for pair in pairwise(["[*]", *names, "verdict"])}
    lines = [f"    {before} --> {after}\n" for before, after in moves]
    return "```mermaid\nstateDiagram-v2\n" + "".join(lines) + "```\n"
