"""What version 3 changes for smoke tests. Records name it by its hash: never edit it."""

from puc_core.rules.model import OURS, SECONDARY, Row

_DEFAULT = "engineering default"
_REPRINT = "rule 115(2)(ii) as in force from October 2004, West Bengal Transport Dept's reprint"
_DIESEL = {"fuel": ("diesel",)}

_ADDED = (
    Row(
        "A diesel that governs low: the least rise that is a run, and tries without a top speed",
        _DIESEL,
        {"least_rise_rpm": 400, "short_runs": 3},
        OURS,
        _DEFAULT,
    ),
    Row(
        "The pedal by OBD: the least and the most that a floored one reads, and the share of its "
        "known travel that a run must have",
        _DIESEL,
        {"pedal_least_pct": 60, "pedal_most_pct": 85, "pedal_travel_pct": 90},
        OURS,
        _DEFAULT,
    ),
    Row(
        "Smoke is taken to gain this share of what the pedal's travel might have gained",
        _DIESEL,
        {"pedal_smoke_pct": 150},
        OURS,
        _DEFAULT,
    ),
    Row(
        "A press of the pedal is slow, and too slow, beyond",
        _DIESEL,
        {"slow_press_ms": 800, "press_max_ms": 1200},
        OURS,
        _DEFAULT,
    ),
    Row(
        "A top speed under this share of idle is a finding if nothing vouches for it, and smoke is "
        "over this share of its limit",
        _DIESEL,
        {"usual_top_pct": 220, "low_top_doubt_pct": 50},
        OURS,
        _DEFAULT,
    ),
    Row("Top speed well below an earlier test's", _DIESEL, {"top_fell_rpm": 300}, OURS, _DEFAULT),
    Row(
        "Puffs in a log that no opacimeter gives: a flat top between two steps, and how many",
        _DIESEL,
        {"square_puff_ms": 1200, "square_puff_per_km": 150, "impossible_puffs": 2},
        OURS,
        _DEFAULT,
    ),
)


def revised(name: str, rows: tuple[Row, ...]) -> tuple[Row, ...]:
    """The rows of version 3, from those of version 2 of the rule set with this name."""
    if name == "tap-115-116":
        rows = tuple(_as_reprinted(row) for row in rows)
    return rows + _ADDED


def _as_reprinted(row: Row) -> Row:
    if "agree_pct" in row.figures:
        # The rule writes "plus or minus" for the speed, and not for the smoke.
        figures = dict(row.figures, agree_whole_width=1)
        title = "Four consecutive peaks within a band of this whole width, with warm oil"
        return Row(title, row.match, figures, SECONDARY, _REPRINT)
    if "top_band_rpm" in row.figures:
        return Row(row.title, row.match, row.figures, SECONDARY, _REPRINT)
    return row
