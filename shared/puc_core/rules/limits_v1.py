"""Emission limits, version 1. Records name this data by its hash: never edit it, add a version."""

from puc_core.rules.model import SECONDARY, TEXT, UNCONFIRMED, Row

_SPARK = ("petrol", "cng", "lpg")
_GASEOUS = ("cng", "lpg")
_A1_GAS = "TAP-115/116 Amendment 1, Part I 4.1"
_A1_SMOKE = "TAP-115/116 Amendment 1, Part II 5.0"
_GSR_277 = "GSR 277(E) of 2014, as reprinted at ecmaindia.in"
_RECALLED = "CMVR 115(2) as a model recalls it; the gazette could not be had"


def _idle(co_mpct: int, hc_ppm: int) -> dict[str, int]:
    return {"idle_co_mpct": co_mpct, "idle_hc_ppm": hc_ppm}


def _two_speed(co_mpct: int, hc_ppm: int, high_idle_co_mpct: int) -> dict[str, int]:
    limits = _idle(co_mpct, hc_ppm)
    limits["high_idle_co_mpct"] = high_idle_co_mpct
    limits["lambda_min_milli"] = 970
    limits["lambda_max_milli"] = 1030
    return limits


AMENDMENT_1 = (
    Row(
        "2W, 3W made up to March 2000",
        {"wheels": (2, 3), "fuel": _SPARK, "era": (0,)},
        _idle(4500, 9000),
        TEXT,
        _A1_GAS,
    ),
    Row(
        "2W, 3W two-stroke made after March 2000",
        {"wheels": (2, 3), "fuel": _SPARK, "stroke": (2,)},
        _idle(3500, 6000),
        TEXT,
        _A1_GAS + ", which prints 2/4-stroke; CMVR 115(2) at mynation.net says two-stroke",
    ),
    Row(
        "2W, 3W four-stroke made after March 2000",
        {"wheels": (2, 3), "fuel": _SPARK, "stroke": (4,)},
        _idle(3500, 4500),
        TEXT,
        _A1_GAS,
    ),
    Row(
        "4W before BS II",
        {"wheels": (4,), "fuel": _SPARK, "stage": ("pre", "BS1")},
        _idle(3000, 1500),
        TEXT,
        _A1_GAS,
    ),
    Row(
        "4W BS II, III",
        {"wheels": (4,), "fuel": _SPARK, "stage": ("BS2", "BS3")},
        _idle(500, 750),
        TEXT,
        _A1_GAS,
    ),
    Row(
        "4W petrol BS IV",
        {"wheels": (4,), "fuel": ("petrol",), "stage": ("BS4",)},
        _two_speed(300, 200, 200),
        TEXT,
        _A1_GAS,
    ),
    Row(
        "4W CNG, LPG BS IV",
        {"wheels": (4,), "fuel": _GASEOUS, "stage": ("BS4",)},
        _idle(300, 200),
        TEXT,
        _A1_GAS,
    ),
    Row(
        "Diesel BS III and older",
        {"fuel": ("diesel",), "stage": ("pre", "BS1", "BS2", "BS3")},
        {"smoke_k_per_km": 2450},
        TEXT,
        _A1_SMOKE,
    ),
    Row(
        "Diesel BS IV and later",
        {"fuel": ("diesel",), "stage": ("BS4", "BS6")},
        {"smoke_k_per_km": 1620},
        TEXT,
        _A1_SMOKE,
    ),
)

# These go before the rows of Amendment 1, which they narrow.
LATER_RULES = (
    Row(
        "4W petrol BS VI",
        {"wheels": (4,), "fuel": ("petrol",), "stage": ("BS6",)},
        _two_speed(300, 200, 200),
        UNCONFIRMED,
        _RECALLED,
    ),
    Row(
        "4W CNG, LPG BS VI",
        {"wheels": (4,), "fuel": _GASEOUS, "stage": ("BS6",)},
        _idle(300, 200),
        UNCONFIRMED,
        _RECALLED,
    ),
    Row(
        "2W, 3W petrol BS VI",
        {"wheels": (2, 3), "fuel": ("petrol",), "stage": ("BS6",)},
        _two_speed(500, 500, 300),
        UNCONFIRMED,
        _RECALLED,
    ),
    Row(
        "2W, 3W CNG, LPG BS VI",
        {"wheels": (2, 3), "fuel": _GASEOUS, "stage": ("BS6",)},
        _idle(500, 500),
        UNCONFIRMED,
        _RECALLED,
    ),
    Row(
        "2W two-stroke made after March 2010",
        {"wheels": (2,), "fuel": _SPARK, "stroke": (2,), "era": (2010,)},
        _idle(3000, 4000),
        SECONDARY,
        _GSR_277,
    ),
    Row(
        "2W four-stroke made after March 2010",
        {"wheels": (2,), "fuel": _SPARK, "stroke": (4,), "era": (2010,)},
        _idle(3000, 3000),
        SECONDARY,
        _GSR_277 + "; CO inferred from a merged cell",
    ),
    Row(
        "4W diesel BS VI",
        {"wheels": (4,), "fuel": ("diesel",), "stage": ("BS6",)},
        {"smoke_k_per_km": 700},
        UNCONFIRMED,
        _RECALLED,
    ),
    Row(
        "2W, 3W diesel BS VI",
        {"wheels": (2, 3), "fuel": ("diesel",), "stage": ("BS6",)},
        {"smoke_k_per_km": 1500},
        UNCONFIRMED,
        _RECALLED,
    ),
)
