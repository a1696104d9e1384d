"""Writes a module's small constants where they are used, so that their names can be left out."""

import ast

from puc_host.station.device.shrink.program import Edits, Program, bound, in_f_strings

# MicroPython keeps one copy of a text up to this long, however often it is used.
_INTERNED_BYTES = 10

Constants = dict[str, str]  # the text of each value, by name


def inline(program: Program) -> Edits:
    # An attribute that is assigned anywhere might be a module's.
    assigned = {
        node.attr
        for node in program.every_node()
        if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load)
    }
    offered = {
        module: _constants(tree, program.nodes[module], assigned)
        for module, tree in program.trees.items()
    }
    edits: Edits = {}
    for module in program.trees:
        edits |= _uses(program.nodes[module], offered[module], offered)
    return edits


def _constants(tree: ast.Module, nodes: list[ast.AST], assigned: set[str]) -> Constants:
    times_bound, found = bound(nodes), {}
    for node in tree.body:
        match node:
            case ast.Assign([ast.Name(name)], ast.Constant(int() | str() as value)):
                small = isinstance(value, int) or len(value.encode()) <= _INTERNED_BYTES
                if small and times_bound[name] == 1 and name not in assigned:
                    found[name] = f"({value!r})"
    return found


def _uses(nodes: list[ast.AST], own: Constants, offered: dict[str, Constants]) -> Edits:
    """The edits that replace each use of a constant in one module with its value.

    Only a name that is bound once is replaced, since that means the same all through the module.
    """
    times_bound, formatted = bound(nodes), in_f_strings(nodes)
    values = dict(own)  # by the text that stands for each
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                name = alias.asname or alias.name
                if times_bound[name] == 1:
                    if value := offered.get(node.module or "", {}).get(alias.name):
                        values[name] = value
                    inside = offered.get(f"{node.module}.{alias.name}", {})
                    values |= {f"{name}.{key}": value for key, value in inside.items()}
    edits: Edits = {}
    for node in nodes:
        match node:
            case ast.Name(name, ast.Load()) if name in values and name not in formatted:
                edits[node] = values[name]
            case ast.Attribute(ast.Name(module), name, ast.Load()) if name not in formatted:
                if value := values.get(f"{module}.{name}"):
                    edits[node] = value
    return edits
