"""Gives arguments and private variables the same few names everywhere: `_0`, `_1` and so on.

MicroPython keeps every distinct name on the heap for good. Functions and classes keep theirs,
because a traceback is made of them.
"""

import ast
import builtins
from collections.abc import Iterable
from itertools import count

from puc_host.device.program import Edits, Program, declared, in_f_strings, mentioned

_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def shorten(program: Program) -> Edits:
    nodes = list(program.every_node())
    taken = program.quoted | set(map(mentioned, nodes)) | _arguments(nodes)
    taken |= {name for node in nodes for name in declared(node)}
    reached = program.quoted | _in_classes(nodes) | {n.name for n in nodes if type(n) is ast.alias}
    reached |= {n.attr for n in nodes if isinstance(n, ast.Attribute) and not _is_own(n)}
    keywords = _keywords(nodes)

    edits: Edits = {}
    for module, tree in program.trees.items():
        short = _numbered(_variables(tree, program.nodes[module], reached) - keywords, taken)
        for node in program.nodes[module]:
            if isinstance(node, ast.Name) and node.id in short:
                edits[node] = short[node.id]
            elif isinstance(node, ast.arg) and node.arg in short:
                edits[node] = short[node.arg]  # and its annotation goes
    for family in _families(program):
        short = _numbered(_attributes(family) - reached, taken)
        for node in family:
            if isinstance(node, ast.Attribute) and node.attr in short:
                edits[node] = f"self.{short[node.attr]}"
    for node in nodes:
        if isinstance(node, ast.arg) and node in edits and node.annotation:
            inside = set(ast.walk(node.annotation))
            for part in edits.keys() & inside:
                del edits[part]
    return edits


def _variables(tree: ast.Module, nodes: list[ast.AST], reached: set[str]) -> set[str]:
    """Those that no other module can see. Each changes in every scope of its module alike."""
    outermost = _assigned(tree)
    private = {name for name in outermost if _is_private(name)} - reached
    fixed = {name for node in nodes for name in declared(node)} | in_f_strings(nodes)
    fixed |= _in_classes(nodes) | {"self", "const", *vars(builtins)}
    return ((_arguments(nodes) - outermost) | private) - fixed


def _attributes(family: list[ast.AST]) -> set[str]:
    """The private ones that these classes set on themselves."""
    own = [node for node in family if isinstance(node, ast.Attribute) and _is_own(node)]
    if any(node.attr == "__dict__" for node in own):
        return set()
    stored = {node.attr for node in own if isinstance(node.ctx, ast.Store)}
    return set(filter(_is_private, stored)) - in_f_strings(family)


def _families(program: Program) -> list[list[ast.AST]]:
    """The nodes of the modules whose classes inherit from one another, and so share objects."""
    families: list[tuple[set[str], list[ast.AST]]] = []
    for nodes in program.nodes.values():
        classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
        bases = {mentioned(part) for node in classes for b in node.bases for part in ast.walk(b)}
        bases |= {n.name for n in nodes if isinstance(n, ast.alias) and n.asname in bases}
        names = ({node.name for node in classes} | bases) - {"", *vars(builtins)}
        members = list(nodes)
        for kin in [family for family in families if family[0] & names]:
            families.remove(kin)
            names |= kin[0]
            members += kin[1]
        families.append((names, members))
    return [members for _, members in families]


def _keywords(nodes: list[ast.AST]) -> set[str]:
    """The arguments that some call might give by name."""
    names = {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg}
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef)]
    classes = {node.name for node in nodes if isinstance(node, ast.ClassDef)}
    for call in nodes:
        if not isinstance(call, ast.Call) or all(keyword.arg for keyword in call.keywords):
            continue
        if isinstance(call.func, ast.Attribute) and isinstance(call.func.value, ast.Constant):
            continue  # such as a text's `format`
        if mentioned(call.func) not in classes:
            return names | _arguments(nodes)  # `**` to we know not what
        makers = (node for node in functions if node.name in ("__init__", "__new__"))
        names |= _arguments(part for node in makers for part in ast.walk(node.args))
    return names


def _numbered(names: set[str], taken: set[str]) -> dict[str, str]:
    free = (f"_{number}" for number in count() if f"_{number}" not in taken)
    return dict(zip(sorted(names), free, strict=False))


def _arguments(nodes: Iterable[ast.AST]) -> set[str]:
    return {node.arg for node in nodes if isinstance(node, ast.arg)}


def _in_classes(nodes: list[ast.AST]) -> set[str]:
    return {name for node in nodes if isinstance(node, ast.ClassDef) for name in _assigned(node)}


def _assigned(scope: ast.AST) -> set[str]:
    """The names that a module or a class binds itself."""
    names = set()
    for node in ast.iter_child_nodes(scope):
        names.update(declared(node))
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif not isinstance(node, _Function | ast.ClassDef):
            names |= _assigned(node)
    return names


def _is_own(node: ast.Attribute) -> bool:
    return isinstance(node.value, ast.Name) and node.value.id == "self"


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__")
