"""Takes out of a board module's source what costs heap and does nothing at run time."""

import ast
from collections import Counter

_FLAG = "TYPE_CHECKING"


def slimmed(source: bytes) -> bytes:
    """Private whole numbers become `const()`, which CPython lacks, and typing blocks go.

    The text is edited in place: `ast.unparse` adds brackets that make MicroPython build tuples.
    """
    module, lines = ast.parse(source), source.splitlines()
    stores = Counter(_bound_name(node) for node in ast.walk(module))
    for node in module.body:
        first, last = node.lineno - 1, node.end_lineno or node.lineno
        if _is_for_typing(node):
            lines[first:last] = [b""] * (last - first)
        elif isinstance(node, ast.Assign) and _is_whole(node.value) and last - first == 1:
            name = _bound_name(node.targets[0]) if len(node.targets) == 1 else ""
            if name.startswith("_") and stores[name] == 1:
                lines[first] = f"{name} = const({ast.unparse(node.value)})".encode()
    return b"\n".join(lines)


def _bound_name(node: ast.AST) -> str:
    if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
        return node.id
    return node.arg if isinstance(node, ast.arg) else ""


def _is_for_typing(node: ast.stmt) -> bool:
    if isinstance(node, ast.If):
        return ast.unparse(node.test) == _FLAG and not node.orelse
    return isinstance(node, ast.Assign) and ast.unparse(node) == f"{_FLAG} = False"


def _is_whole(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp):
        exact = isinstance(node.op, ast.Add | ast.Sub | ast.Mult | ast.LShift)
        return exact and _is_whole(node.left) and _is_whole(node.right)
    return isinstance(node, ast.Constant) and type(node.value) is int
