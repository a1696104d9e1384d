"""Numbers the private functions of each file, so that all files share a few names for them.

A traceback can still be read: `_a3` and `_b3` are both the third private function of the file that
it names. The letter goes by the depth of inheritance, which keeps a class off its parents' names.
"""

import ast
from collections import Counter
from string import ascii_lowercase

from puc_host.station.device.shrink.program import (
    Edits,
    Program,
    bound,
    in_f_strings,
    is_own,
    is_private,
    mentioned,
)


def number(program: Program) -> Edits:
    nodes = list(program.every_node())
    taken = program.quoted | bound(nodes).keys() | set(map(mentioned, nodes))
    reached = program.quoted | program.reached_from_outside()
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    edits: Edits = {}
    for family in program.families():
        uses = [{*map(mentioned, program.nodes[m]), *+bound(program.nodes[m])} for m in family]
        shared = Counter(name for names in uses for name in names)
        fixed = reached | {name for name, modules in shared.items() if modules > 1}
        for module in family:
            edits |= _in_module(program, module, classes, fixed, taken)
    return edits


def _in_module(
    program: Program, module: str, classes: list[ast.ClassDef], fixed: set[str], taken: set[str]
) -> Edits:
    nodes = program.nodes[module]
    times_bound, fixed = bound(nodes), fixed | in_f_strings(nodes)
    owners = {part: node for node in nodes if isinstance(node, ast.ClassDef) for part in node.body}
    private = [n for n in nodes if isinstance(n, ast.FunctionDef) and is_private(n.name)]
    edits: Edits = {}
    for place, function in enumerate(sorted(private, key=lambda node: node.lineno), 1):
        depth = _depth(owners[function], classes) if function in owners else 0
        if depth is None or function.name in fixed or times_bound[function.name] > 1:
            continue
        if (short := f"_{ascii_lowercase[depth]}{place}") in taken:
            continue
        for node in nodes:
            if isinstance(node, ast.Name) and node.id == function.name:
                edits[node] = short
            elif is_own(node) and node.attr == function.name:
                edits[node] = f"self.{short}"
        edits[program.name_in(module, function)] = short
    return edits


def _depth(child: ast.ClassDef, classes: list[ast.ClassDef]) -> int | None:
    """How many ancestors a class has. None unless they are ours, in one unambiguous line."""
    if not child.bases:
        return 0
    parents = [c for c in classes for base in child.bases if c.name == mentioned(base)]
    if len(parents) != 1 or len(child.bases) != 1 or parents[0] is child:
        return None
    above = _depth(parents[0], classes)
    return None if above is None else above + 1
