"""What version 2 adds to the thresholds. Records name it by its hash: never edit it."""

from puc_core.rules.model import OURS, Row

_DEFAULT = "engineering default"

OBD = (
    Row(
        "Fault codes count as just cleared",
        {},
        {"cleared_within_km": 50, "cleared_monitors": 2},
        OURS,
        _DEFAULT,
    ),
    Row(
        "OBD speed against the tachometer's: a share, or at least; and how many times in a row",
        {},
        {"obd_gap_pct": 10, "obd_gap_rpm": 150, "obd_gap_count": 6},
        OURS,
        _DEFAULT,
    ),
    Row(
        "OBD speed is quick enough for free acceleration",
        {"fuel": ("diesel",)},
        {"obd_least_hz": 4, "obd_trial_ms": 3000, "obd_limit_ms": 30000},
        OURS,
        _DEFAULT,
    ),
)
