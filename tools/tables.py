"""Fills the marked tables in the docs from the rule sets and the codes."""

import re
from collections.abc import Iterable
from pathlib import Path

from puc_core import codes, rules
from puc_core.rules.model import Row
from puc_host.records.public_json import readable
from puc_host.records.result_text import limit_rows
from tools.diagram import state_diagram

DOCS = Path(__file__).parents[1] / "docs"
_MARKED = re.compile(r"(<!-- (\w+) -->\n).*?(<!-- end -->)", re.S)


def _table(heading: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [heading.split("|"), ["---"] * len(heading.split("|")), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _rule_rows(kind: str) -> list[tuple[Row, str]]:
    newest = [rules.named(name) for name in sorted({each.name for each in rules.every()})]
    sets: dict[Row, list[str]] = {}
    for each in newest:
        for row in getattr(each, kind):
            sets.setdefault(row, []).append(each.name)
    return [(row, names[0] if len(names) == 1 else "both") for row, names in sets.items()]


def _limits(row: Row) -> str:
    return "; ".join(f"{label} {text}" for label, text in limit_rows(readable(row.figures)))


def _figures(row: Row) -> str:
    return ", ".join(f"`{name}` {value}" for name, value in row.figures.items())


def tables() -> dict[str, str]:
    return {
        "diagram": state_diagram(),
        "limits": _table(
            "Vehicle|Limits|Set|Status|Source",
            [(r.title, _limits(r), sets, r.status, r.source) for r, sets in _rule_rows("limits")],
        ),
        "settings": _table(
            "What|Figures|Set|Status|Source",
            [
                (r.title, _figures(r), sets, r.status, r.source)
                for r, sets in _rule_rows("settings")
            ],
        ),
        "reasons": _table(
            "Reason|Outcome|Meaning", [(f"`{code}`", *rest) for code, rest in codes.REASONS.items()]
        ),
        "findings": _table(
            "Finding|Meaning", [(f"`{code}`", text) for code, text in codes.FINDINGS.items()]
        ),
    }


def filled(page: Path) -> str:
    made = tables()
    return _MARKED.sub(lambda m: m[1] + made[m[2]] + m[3], page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for path in DOCS.rglob("*.md"):
        path.write_text(filled(path), encoding="utf-8")
