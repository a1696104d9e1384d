"""Makes an import inside a function load what it needs one module after another.

Each import within an import takes more of a Pico's 8 kB stack. If a pulse's interrupt then finds
none left, MicroPython stops for good.
"""

import ast

from puc_host.station.device.shrink.program import Edits, Program, imported


def flatten(program: Program) -> Edits:
    needs = {
        module: [name for node in tree.body for name in _loaded_by(node, program)]
        for module, tree in program.trees.items()
    }
    edits: Edits = {}
    for module, tree in program.trees.items():
        loaded = set(_leaves_first([module], needs, set()))
        functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
        for node in (part for function in functions for part in ast.walk(function)):
            if isinstance(node, ast.ImportFrom):
                asked = _loaded_by(node, program)
                first = [n for n in _leaves_first(asked, needs, set(loaded)) if n not in asked]
                edits[node] = "".join(f"import {name}; " for name in first) + ast.unparse(node)
    return edits


def _loaded_by(node: ast.stmt, program: Program) -> list[str]:
    if not isinstance(node, ast.Import | ast.ImportFrom):
        return []
    return [name for name in imported(ast.unparse(node).encode()) if name in program.trees]


def _leaves_first(modules: list[str], needs: dict[str, list[str]], seen: set[str]) -> list[str]:
    """Orders modules so that each follows those it imports, as they would finish loading."""
    order = []
    for module in modules:
        if module not in seen:
            seen.add(module)
            order += [*_leaves_first(needs[module], needs, seen), module]
    return order
