"""What version 3 adds for gas tests. Records name it by its hash: never edit it."""

from puc_core.rules.model import OURS, Row

_DEFAULT = "engineering default"
_BURNT = "CO2 in the dry exhaust of this fuel, burnt in just enough air"

ADDED = (
    Row(
        "A sample is thin under this share of full strength, and is no exhaust under the floor",
        {},
        {"thin_pct": 70, "thin_floor_mpct": 2500},
        OURS,
        _DEFAULT,
    ),
    Row(
        "A four-stroke petrol engine never runs so lean, so its sample is thin sooner",
        {"fuel": ("petrol",), "stroke": (4,)},
        {"thin_pct": 75},
        OURS,
        _DEFAULT,
    ),
    Row(
        "Undiluted petrol exhaust", {"fuel": ("petrol",)}, {"all_carbon_mpct": 15300}, OURS, _BURNT
    ),
    Row(
        "From this share of full strength a sample holds no air, so a correction is no finding",
        {},
        {"airless_pct": 95},
        OURS,
        _DEFAULT,
    ),
    Row(
        "Full strength, petrol",
        {"fuel": ("petrol",)},
        {"full_carbon_mpct": 15000},
        OURS,
        "as for corrected CO",
    ),
    Row("Full strength, LPG", {"fuel": ("lpg",)}, {"full_carbon_mpct": 13900}, OURS, _BURNT),
    Row("Full strength, CNG", {"fuel": ("cng",)}, {"full_carbon_mpct": 11700}, OURS, _BURNT),
    Row(
        "On a 2W or 3W, a lean reading with less CO + CO2 than this is air from a short pipe",
        {"wheels": (2, 3)},
        {"short_pipe_mpct": 12500},
        OURS,
        _DEFAULT,
    ),
    Row(
        "Lambda is read once it would move by no more than this in 12 s",
        {},
        {"lambda_drift_milli": 3},
        OURS,
        _DEFAULT,
    ),
    Row(
        "An engine that slows by more than this in a second is stopping, which lights the MIL",
        {},
        {"run_down_rpm": 300},
        OURS,
        _DEFAULT,
    ),
    Row(
        "An idle over this speed is a finding, if CO or HC is over this share of its limit",
        {},
        {"usual_idle_rpm": 1200, "fast_idle_doubt_pct": 50},
        OURS,
        _DEFAULT,
    ),
    Row("The same speed, 2W and 3W", {"wheels": (2, 3)}, {"usual_idle_rpm": 1750}, OURS, _DEFAULT),
    Row("Time for a fast idle to come down", {}, {"fast_idle_ms": 60000}, OURS, _DEFAULT),
    Row(
        "A zero and a hose check made between vehicles: how long they stand, the longest gap in "
        "the watch on them, and how long HC must have been low",
        {},
        {"checks_stand_ms": 180000, "checks_gap_ms": 6000, "residue_low_ms": 2000},
        OURS,
        _DEFAULT,
    ),
)
