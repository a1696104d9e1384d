"""An import-linter contract for the one kind of circle that `acyclic_siblings` does not see."""

from typing import Any

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output


class AcyclicPackages(Contract):
    """No package's `__init__` imports a module that leads back to that `__init__`."""

    def check(self, graph: ImportGraph, verbose: bool, **kwargs: Any) -> ContractCheck:
        circles = [
            " -> ".join((package, *chain))
            for package in sorted(graph.modules)
            if not graph.is_module_squashed(package) and graph.find_children(package)
            for imported in sorted(graph.find_modules_directly_imported_by(package) - {package})
            if (chain := graph.find_shortest_chain(imported, package))
        ]
        return ContractCheck(kept=not circles, metadata={"circles": circles})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for circle in check.metadata["circles"]:
            output.print_error(circle)
