"""From the board's scaled integers to the names and units of the public JSON."""

import json
from typing import Any

_UNITS = (
    ("_mpct", "_pct", 1000),
    ("_milli", "", 1000),
    ("_per_km", "_per_m", 1000),
    ("_decic", "_c", 10),
    ("_hpa", "_kpa", 10),
    ("_ms", "_s", 1000),
)


def readable(value: Any) -> Any:
    """Converts scaled integers, at any depth, to their public names and units.

    Keys are sorted, since MicroPython's dicts have no order.
    """
    if isinstance(value, list):
        return [readable(item) for item in value]
    if not isinstance(value, dict):
        return value
    return dict(_field(name, value[name]) for name in sorted(value, key=_rank))


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2))


def _field(name: str, value: Any) -> tuple[str, Any]:
    for suffix, public, scale in _UNITS:
        if name.endswith(suffix):
            scaled = [n / scale for n in value] if isinstance(value, list) else value / scale
            return name.removesuffix(suffix) + public, scaled
    return name, readable(value)


def _rank(name: str) -> tuple[int, str]:
    first = ("id", "outcome", "reasons", "findings", "values", "limits")
    return first.index(name) if name in first else len(first), name
