"""The board's modules as one program, for the rewrites that need to know every use of a name."""

import ast
import re
from collections import Counter
from collections.abc import Iterator

Sources = dict[str, bytes]  # by dotted module name
Edits = dict[ast.expr | ast.stmt | ast.arg, str]

_BY_NAME = ("getattr", "setattr", "hasattr", "delattr")
_SEE_EVERY_NAME = ("globals", "locals", "vars", "dir", "eval", "exec")


class Program:
    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self.trees = {name: ast.parse(source, name) for name, source in sources.items()}
        self.nodes = {name: list(ast.walk(tree)) for name, tree in self.trees.items()}
        # Any of these words might be handed to getattr, so no such name may change or go.
        self.quoted = {word for nodes in self.nodes.values() for word in _quoted(nodes)}

    def every_node(self) -> Iterator[ast.AST]:
        for nodes in self.nodes.values():
            yield from nodes

    def hidden_uses(self) -> list[str]:
        """The places that reach names which cannot be told from the source."""
        return [
            f"{module}: {ast.unparse(node)}"
            for module, nodes in self.nodes.items()
            for node in nodes
            if _hides_names(node)
        ]

    def edited(self, edits: Edits) -> Sources:
        """The text is edited in place: `ast.unparse` adds brackets that make MicroPython build
        tuples. No node may lie inside another, nor in an f-string, where places are unreliable."""
        sources = {}
        for module, source in self._sources.items():
            lines = source.splitlines()
            ours = [node for node in self.nodes[module] if node in edits]
            for node, text in sorted(
                ((node, edits[node]) for node in edits.keys() & ours),
                key=lambda edit: (edit[0].lineno, edit[0].col_offset),
                reverse=True,
            ):
                first, last = node.lineno - 1, (node.end_lineno or node.lineno) - 1
                before, after = lines[first][: node.col_offset], lines[last][node.end_col_offset :]
                lines[first : last + 1] = [before + text.encode() + after]
            sources[module] = b"\n".join(lines)
        return sources


def bound(nodes: list[ast.AST]) -> Counter[str]:
    """How often each name is given a meaning, in whatever scope."""
    names: Counter[str] = Counter()
    for node in nodes:
        if isinstance(node, ast.Name):
            names[node.id] += not isinstance(node.ctx, ast.Load)
        elif isinstance(node, ast.arg):
            names[node.arg] += 1
        else:
            names.update(declared(node))
    return names


def declared(node: ast.AST) -> list[str]:
    """The names that a statement binds without an `ast.Name` for them."""
    if isinstance(node, ast.alias):
        return [node.asname or node.name.partition(".")[0]]
    if isinstance(node, ast.Global | ast.Nonlocal):
        return node.names
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.ExceptHandler):
        return [node.name] if node.name else []
    return []


def mentioned(node: ast.AST) -> str:
    """The name of a variable, an attribute or an import."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Attribute):
        return node.attr
    return node.name if isinstance(node, ast.alias) else ""


def in_f_strings(nodes: list[ast.AST]) -> set[str]:
    strings = (node for node in nodes if isinstance(node, ast.JoinedStr))
    return {mentioned(node) for string in strings for node in ast.walk(string)}


def _quoted(nodes: list[ast.AST]) -> set[str]:
    unused = {node.value for node in nodes if isinstance(node, ast.Expr)}  # docstrings
    return {
        word
        for node in nodes
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in unused
        for word in re.findall(r"\w+", node.value)
    }


def _hides_names(node: ast.AST) -> bool:
    if isinstance(node, ast.ImportFrom):
        return bool(node.level) or node.names[0].name == "*"
    if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name)):
        return False
    if node.func.id in _BY_NAME:
        return any(
            isinstance(name, ast.BinOp | ast.JoinedStr | ast.Call) for name in node.args[1:2]
        )
    return node.func.id in _SEE_EVERY_NAME
