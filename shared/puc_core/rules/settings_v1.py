"""Thresholds, version 1. Records name this data by its hash: never edit it, add a version."""

from puc_core.rules.model import OURS, SECONDARY, TEXT, UNCONFIRMED, Row

_A1 = "TAP-115/116 Amendment 1, "
_RECALLED = "as a model recalls it; the text could not be had"
_DEFAULT = "engineering default"
_DIESEL = {"fuel": ("diesel",)}

_FUELS = (
    Row("HC as measured", {}, {"hc_factor_pct": 100}, TEXT, _A1 + "Part I 4.1"),
    Row(
        "Petrol",
        {"fuel": ("petrol",)},
        {"hcv_e4": 17261, "ocv_e4": 176},
        SECONDARY,
        "fits two Indian certificates",
    ),
    Row(
        "CNG: non-methane HC",
        {"fuel": ("cng",)},
        {"hc_factor_pct": 30, "hcv_e4": 40000, "ocv_e4": 0},
        TEXT,
        _A1 + "Part I 4.1 note i; TAP-115/116 for Hcv and Ocv",
    ),
    Row(
        "LPG: reactive HC",
        {"fuel": ("lpg",)},
        {"hc_factor_pct": 50, "hcv_e4": 25250, "ocv_e4": 0},
        TEXT,
        _A1 + "Part I 4.1 note ii; TAP-115/116 for Hcv and Ocv",
    ),
    Row("Corrected CO", {}, {"undiluted_mpct": 15000}, TEXT, _A1 + "Part XIII A 8.2"),
    Row(
        "Corrected CO, two-stroke",
        {"stroke": (2,)},
        {"undiluted_mpct": 10000},
        TEXT,
        _A1 + "Part XIII A 8.2",
    ),
)

_BEFORE_THE_TEST = (
    Row("MIL does not bar the test", {}, {"mil_bars": 0}, TEXT, _A1 + "Part II 4.5.1.1"),
    Row(
        "MIL bars a 4W from BS IV",
        {"wheels": (4,), "stage": ("BS4",)},
        {"mil_bars": 1},
        UNCONFIRMED,
        _RECALLED,
    ),
    Row("MIL bars every BS VI", {"stage": ("BS6",)}, {"mil_bars": 1}, UNCONFIRMED, _RECALLED),
    Row(
        "MIL bars a BS IV diesel",
        {"fuel": ("diesel",), "stage": ("BS4",)},
        {"mil_bars": 1},
        TEXT,
        _A1 + "Part II 4.5.1.1",
    ),
    Row(
        "MIL: time to go out after the start, and time lit that counts as on",
        {},
        {"mil_grace_ms": 10000, "mil_lit_ms": 1500},
        OURS,
        _DEFAULT,
    ),
    Row("Leak test", {}, {"leak_test_valid_s": 86400}, SECONDARY, "daily: Bosch BEA 060 manual"),
    Row("HC residue", {}, {"residue_hc_ppm": 20}, UNCONFIRMED, _RECALLED),
    Row(
        "Time to watch the empty probe, and what counts as zero",
        {},
        {"residue_ms": 8000, "air_mpct": 500, "zero_k_per_km": 50},
        OURS,
        _DEFAULT,
    ),
    Row(
        "Check against a gas bottle or a filter: a share of the label, or at least",
        {},
        {
            "check_pct": 5,
            "check_co_mpct": 30,
            "check_hc_ppm": 10,
            "check_co2_mpct": 500,
            "check_k_per_km": 100,
            "check_steady_ms": 10000,
        },
        OURS,
        _DEFAULT,
    ),
    Row("Warm engine", {}, {"warm_oil_decic": 600}, OURS, "the smoke test's figure"),
    Row("Probe depth", {}, {"probe_depth_mm": 300}, TEXT, "TAP-115/116 Part XIII ch. 9 3.1.3"),
    Row("Tachometer accuracy", {}, {"tachometer_error_rpm": 50}, TEXT, _A1 + "Part I 3.1.1"),
    Row(
        "Time limits",
        {},
        {"step_limit_ms": 120000, "measure_limit_ms": 180000, "fault_limit_ms": 20000},
        OURS,
        _DEFAULT,
    ),
    Row("Stall, and gap in the data", {}, {"running_rpm": 300, "gap_ms": 3000}, OURS, _DEFAULT),
)

_SPEEDS = (
    Row("Idle", {}, {"idle_min_rpm": 400, "idle_max_rpm": 1400}, OURS, _DEFAULT),
    Row(
        "Idle, 2W and 3W",
        {"wheels": (2, 3)},
        {"idle_min_rpm": 600, "idle_max_rpm": 2000},
        OURS,
        _DEFAULT,
    ),
    Row("Idle raised by more than a fan does", {}, {"raised_idle_rpm": 280}, OURS, _DEFAULT),
    Row(
        "High idle",
        {},
        {"high_idle_min_rpm": 2300, "high_idle_max_rpm": 2700},
        TEXT,
        _A1 + "Part I 4.1",
    ),
    Row(
        "Type II: raised speed first, and high idle",
        {},
        {"type_ii_raised_ms": 15000, "type_ii_above_rpm": 2000},
        TEXT,
        "TAP-115/116 Part XIII ch. 9 4.1; Amendment 1, Part XIII A 6.6.4",
    ),
)

_SETTLING = (
    Row(
        "What counts as exhaust",
        {},
        {
            "exhaust_mpct": 6000,
            "lambda_exhaust_mpct": 10000,
            "slipping_pct": 75,
            "lowest_co_mpct": -100,
            "lowest_hc_ppm": -50,
        },
        OURS,
        _DEFAULT,
    ),
    Row(
        "The window",
        {},
        {
            "near_band_rpm": 150,
            "gas_delay_ms": 5000,
            "window_min_s": 8,
            "window_fail_s": 16,
            "window_max_s": 30,
            "confirm_s": 3,
            "oxygen_wait_ms": 20000,
            "full_wait_ms": 35000,
            "unsteady_wait_ms": 45000,
            "longest_wait_ms": 75000,
            "frozen_ms": 4000,
        },
        OURS,
        _DEFAULT,
    ),
    Row(
        "How much a steady gas may move",
        {},
        {
            "horizon_s": 12,
            "steady_pct": 5,
            "steady_co_mpct": 30,
            "steady_hc_ppm": 10,
            "steady_o2_mpct": 100,
            "steady_lambda_milli": 5,
        },
        OURS,
        _DEFAULT,
    ),
    Row("The analyser's lambda against ours", {}, {"lambda_gap_milli": 20}, OURS, _DEFAULT),
)

_FREE_ACCELERATION = (
    Row(
        "Timing of a run",
        _DIESEL,
        {"rise_max_ms": 5000, "top_hold_ms": 2000, "rest_min_ms": 5000, "rest_max_ms": 20000},
        TEXT,
        _A1 + "Part II 4.5.1.4",
    ),
    Row("Between outlets", _DIESEL, {"outlet_spread_per_km": 250}, TEXT, _A1 + "Part II 3.4.2"),
    Row("Top speed band", _DIESEL, {"top_band_rpm": 300}, UNCONFIRMED, _RECALLED),
    Row(
        "Top speed band, 3W",
        {"fuel": ("diesel",), "wheels": (3,)},
        {"top_band_rpm": 500},
        UNCONFIRMED,
        _RECALLED,
    ),
    Row(
        "What counts as a run, and as smoke",
        _DIESEL,
        {
            "run_idle_ratio": 2,
            "slow_rise_ms": 3000,
            "smoke_tail_ms": 2000,
            "smoke_tail_max_ms": 6000,
            "smoke_floor_per_km": 20,
            "smoke_plain_per_km": 300,
            "smoke_limit_ms": 360000,
        },
        OURS,
        _DEFAULT,
    ),
    Row(
        "Some smoke is certain, unless a particulate filter is declared",
        {"fuel": ("diesel",), "stage": ("pre", "BS1", "BS2", "BS3", "BS4")},
        {"smoke_expected": 1},
        OURS,
        _DEFAULT,
    ),
)

COMMON = _FUELS + _BEFORE_THE_TEST + _SPEEDS + _SETTLING + _FREE_ACCELERATION

FLUSH_THEN_MEASURE = (
    Row(
        "Three flushing runs, three measured; a retest with warm oil",
        _DIESEL,
        {"flush_runs": 3, "measured_runs": 3, "warm_oil_decic": 600, "cold_oil_bars": 0},
        UNCONFIRMED,
        _RECALLED,
    ),
    Row("Most runs", _DIESEL, {"max_runs": 15}, OURS, _DEFAULT),
)

FOUR_THAT_AGREE = (
    Row(
        "Four consecutive peaks that agree, with warm oil",
        _DIESEL,
        {
            "flush_runs": 0,
            "measured_runs": 4,
            "agree_pct": 25,
            "agree_per_km": 250,
            "max_runs": 10,
            "warm_oil_decic": 600,
            "cold_oil_bars": 1,
        },
        UNCONFIRMED,
        _RECALLED,
    ),
)
