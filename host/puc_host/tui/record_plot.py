"""What the plot of a finished record shows. `result` is the record's public fields."""

from collections.abc import Iterator
from typing import Any

from puc_core.events import Sample
from puc_core.trace import read_trace
from puc_host.records.record import Record


def shows_smoke(result: dict[str, Any]) -> bool:
    return "smoke_k_per_m" in result["limits"]


def limit_to_draw(result: dict[str, Any]) -> float | None:
    """The smoke limit, or the CO limit: that of high idle if it was broken, else that of idle."""
    limits: dict[str, float] = result["limits"]
    speed = "high_idle" if "high_idle_co_over_limit" in result["reasons"] else "idle"
    return limits.get("smoke_k_per_m") or limits.get(f"{speed}_co_pct")


def samples_of(record: Record) -> Iterator[Sample]:
    """Yields the trace's samples, and raises ValueError on reaching a damaged part."""
    return (event for event in read_trace(record.trace) if isinstance(event, Sample))
