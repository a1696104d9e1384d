"""Lists the thresholds of the newest rule sets, each with its meaning and its vehicles."""

import tomllib
from collections.abc import Iterator
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from puc_core import rules
from puc_core.rules.model import RuleSet
from puc_core.vehicle import FUELS, STAGES

MEANINGS = Path(__file__).with_name("figure_meanings.toml")

# For each trait that a row can match on: its values, and the word for each.
_TRAITS: dict[str, dict[Any, str]] = {
    "wheels": {2: "2W", 3: "3W", 4: "4W"},
    "stroke": {2: "two-stroke", 4: "four-stroke"},
    "fuel": {fuel: fuel.upper() if len(fuel) == 3 else fuel for fuel in FUELS},
    "stage": dict(
        zip(STAGES, ("before BS I", "BS I", "BS II", "BS III", "BS IV", "BS VI"), strict=True)
    ),
    "era": {0: "made up to March 2000", 2000: "made up to March 2010", 2010: "made later"},
}
_VEHICLES = [dict(zip(_TRAITS, values, strict=True)) for values in product(*_TRAITS.values())]
# For each ending of a name: what the stored number is divided by, and the unit that it then has.
_UNITS = {
    "_per_km": (1000, "1/m"),
    "_km": (1, "km"),
    "_mm": (1, "mm"),
    "_ms": (1000, "s"),
    "_s": (1, "s"),
    "_hz": (1, "Hz"),
    "_rpm": (1, "rpm"),
    "_mpct": (1000, "%"),
    "_pct": (1, "%"),
    "_ppm": (1, "ppm"),
    "_decic": (10, "°C"),
    "_milli": (1000, ""),
    "_e4": (10_000, ""),
}


class Use(NamedTuple):
    """One value that a figure has, and the vehicles that it has it for."""

    value: int
    vehicles: str
    status: str
    source: str


def newest_sets() -> list[RuleSet]:
    return [rules.named(name) for name in sorted({each.name for each in rules.every()})]


def meanings() -> dict[str, dict[str, str]]:
    """The meaning of each figure, by subject and then by name."""
    return tomllib.loads(MEANINGS.read_text(encoding="utf-8"))


def uses(rule_set: RuleSet, name: str) -> Iterator[Use]:
    """The values that a figure has in one set, exceptions first.

    A row is left out if later rows override it for every vehicle that it covers.
    """
    taken: set[int] = set()
    for row in reversed(rule_set.settings):
        if name in row.figures:
            covered = {at for at, traits in enumerate(_VEHICLES) if row.covers(traits)}
            if covered - taken:
                vehicles = _vehicles(row.match, is_rest=bool(covered & taken))
                yield Use(row.figures[name], vehicles, row.status, row.source)
            taken |= covered


def value_text(name: str, value: int, meaning: str) -> str:
    """A stored whole number in everyday units, such as "1.5 s" for 1500 ms."""
    if meaning.startswith("Whether"):
        return "yes" if value else "no"
    scale, unit = next((_UNITS[end] for end in _UNITS if name.endswith(end)), (1, ""))
    return f"{Decimal(value) / scale:f} {unit}".strip()


def _vehicles(match: dict[str, tuple[Any, ...]], is_rest: bool) -> str:
    """Words for the vehicles of a row. `is_rest` says that later rows took some of them."""
    if not match:
        return "All others" if is_rest else "All"
    words = " ".join(
        ", ".join(labels[value] for value in match[trait])
        for trait, labels in _TRAITS.items()
        if trait in match
    )
    return "Other " + words if is_rest else words[0].upper() + words[1:]
