"""What version 2 adds to the thresholds. Records name it by its hash: never edit it."""

from puc_core.rules.model import OURS, Row

_DEFAULT = "engineering default"

ADDED = (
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
    Row(
        "A live reading that is clear of its limit: margin, leave to move, windows, wait at idle",
        {},
        {
            "clear_pct": 9,
            "clear_moving_pct": 400,
            "clear_rising_pct": 160,
            "clear_window_s": 6,
            "clear_fail_s": 10,
            "clear_delay_ms": 3000,
        },
        OURS,
        _DEFAULT,
    ),
    Row(
        "More time for a noisy reading near its limit, and for a slow oxygen cell",
        {},
        {"noisy_scatters": 4, "noisy_windows": 3, "oxygen_after_ms": 6000},
        OURS,
        _DEFAULT,
    ),
    Row(
        "Undiluted two-stroke exhaust", {"stroke": (2,)}, {"all_carbon_mpct": 15000}, OURS, _DEFAULT
    ),
    Row(
        "A gap that could hide a puff, in a live test",
        {"fuel": ("diesel",)},
        {"live_gap_ms": 1000},
        OURS,
        _DEFAULT,
    ),
    Row(
        "One run's smoke or rise time is unlike another's beyond",
        {"fuel": ("diesel",)},
        {"unlike_pct": 125},
        OURS,
        _DEFAULT,
    ),
)
