"""What version 3 changes for smoke tests. Records name it by its hash: never edit it."""

from puc_core.rules.model import Row


def revised(name: str, rows: tuple[Row, ...]) -> tuple[Row, ...]:
    """The rows of version 3, from those of version 2 of the rule set with this name."""
    return rows
