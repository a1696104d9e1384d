"""The quantities in a trace, and the names and units that people give them."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

LONGEST_HEADING = 80


@dataclass(frozen=True, eq=False)
class Quantity:
    title: str  # its name in the public contract
    field: str  # the sample's attribute
    names: tuple[str, ...]
    units: dict[str, Decimal]  # unit: what 1 of it is in the field's unit. "" is the default
    low: int = 0  # what is physically possible, in the field's unit
    high: int = 0


def _units(*groups: tuple[str, str]) -> dict[str, Decimal]:
    return {unit: Decimal(scale) for units, scale in groups for unit in units.split("|")}


_PERCENT = "pct|percent|pctvol|volpct|vol|pctv|pctvperv|pctbyvol"
_PPM = "ppm|ppmvol|volppm|ppmv|106"
_GAS = _units(("|" + _PERCENT, "1000"), (_PPM, "0.1"))
_PER_MINUTE = "rpm|1permin|permin|min1|rpermin|revpermin|upermin"
_PER_METRE = "perm|1perm|m1"

TIME = Quantity(
    "t_s",
    "t_ms",
    ("t", "time", "timestamp", "datetime", "elapsed", "elapsedtime", "runtime", "testtime"),
    _units(
        ("|s|sec|secs|second|seconds|hhmmss|mmss", "1000"),
        ("ms|msec|milliseconds", "1"),
        ("min|minutes", "60000"),
        ("days", "86400000"),
    ),
)
RPM = Quantity(
    "rpm",
    "rpm",
    ("rpm", "enginespeed", "enginerpm", "engrpm", "engspeed", "revs"),
    _units(("|" + _PER_MINUTE, "1")),
    0,
    20_000,
)
CO = Quantity("co_pct", "co_mpct", ("co", "carbonmonoxide"), _GAS, -1000, 20_000)
HC = Quantity(
    "hc_ppm",
    "hc_ppm",
    ("hc", "hchexane", "hcnhexane", "hydrocarbon", "hydrocarbons"),
    _units((f"|{_PPM}|ppmhexane|ppmhex|ppmnhexane|ppmc6", "1"), (_PERCENT, "10000")),
    -500,
    50_000,
)
CO2 = Quantity("co2_pct", "co2_mpct", ("co2", "carbondioxide"), _GAS, -1000, 25_000)
O2 = Quantity("o2_pct", "o2_mpct", ("o2", "oxygen"), _GAS, -1000, 25_000)
LAMBDA = Quantity(
    "lambda",
    "lambda_milli",
    ("lambda", "λ", "lambdaλ", "λlambda", "lambdavalue"),
    _units(("|1", "1000")),
    0,
    1_000_000,
)
K = Quantity(
    "k_per_m",
    "k_per_km",
    ("k", "kvalue", "smokek", "smokedensity", "lightabsorption", "absorption"),
    _units(("|" + _PER_METRE, "1000")),
    -500,
    50_000,
)
OPACITY = Quantity(
    "opacity_pct",
    "k_per_km",
    ("opacity", "smokeopacity", "hsu", "hartridge"),
    _units(("|pct|percent|hsu|units", "1000")),
    -5000,
    100_000,
)
OIL = Quantity(
    "oil_c",
    "oil_decic",
    ("oil", "oiltemp", "oiltemperature", "engineoiltemp", "engineoiltemperature"),
    _units(("|c|degc|celsius", "10")),
    -500,
    2500,
)
MIL = Quantity(
    "mil",
    "flags",
    ("mil", "milstatus", "millamp", "millight", "checkengine", "checkenginelight"),
    _units(("|on|0per1|1per0|onperoff|yesperno", "1")),
)

OPTIONAL = (LAMBDA, OIL, MIL)
ALL = (TIME, RPM, CO, HC, CO2, O2, K, OPACITY, *OPTIONAL)
# These mean something only with their unit: `speed` may be the road's, and `smoke` either scale.
_WITH_UNIT = (
    (RPM, ("speed", "n", "engine"), _PER_MINUTE),
    (K, ("smoke", "opacity"), _PER_METRE),
    (OPACITY, ("smoke", "n"), "pct|hsu"),
    (TIME, ("",), "sec|secs|seconds"),
)
_SPELLINGS = [(q, names, units.split("|")) for q, names, units in _WITH_UNIT] + [
    (q, q.names, [*q.units]) for q in ALL
]
_HEADINGS = {
    heading: (quantity, unit)
    for quantity, names, units in _SPELLINGS
    for name in names
    for unit in units
    for heading in (name + unit, *([unit + name] if unit in ("pct", "ppm") else []))
}


def squeeze(text: object) -> str:
    """A heading or a unit with case, spacing and punctuation taken out."""
    plain = unicodedata.normalize("NFKC", str(text)[:LONGEST_HEADING]).casefold()
    return re.sub(r"[\W_]", "", plain.replace("%", "pct").replace("/", "per"))


def recognise(heading: object) -> tuple[Quantity, str] | None:
    """The quantity and unit that a heading names, or None if it is not a usual one."""
    return _HEADINGS.get(squeeze(heading))
