"""Example frames from the instruments' public descriptions, and what each says.

The first MQ-550 frame is a capture (salmon-innovations/PETC); the others were built from layouts.
"""

_GAS = {"hc_ppm": 45, "co_pct": 0.12, "co2_pct": 14.5, "o2_pct": 0.4, "no_ppm": 120, "rpm": 2500}
_AIR = {"hc_ppm": -3, "co_pct": -0.01, "co2_pct": 0.04, "o2_pct": 20.9, "rpm": 0}
_LIVE = {"opacity_pct": 25.0, "k_per_m": 0.67, "rpm": 2400, "oil_c": 85}
_PEAK = {"opacity_pct": 50.0, "k_per_m": 1.61, "rpm": 4200, "peak": True}
_HEX = [
    (
        "mqw50a",
        "06 60 1B 05AA 000C 002D 0078 0028 0226 0355 00FB 09C4 0000 03EB 03F5 C9",
        _GAS | {"lambda": 1.003, "oil_c": 85.3, "ambient_kpa": 101.3, "humidity_pct": 55},
    ),
    ("mqw50a", "06 60 1B 0004 FFFF FFFD 0000 082A 0226 0000 00FB 0000 0000 0000 03F5 34", _AIR),
    (
        "nha503",
        "06 002D 000C 05AA 0028 0078 09C4 0355 0000 00 0065 18",
        _GAS | {"lambda": 1.01, "oil_c": 85.3, "low_flow": False},
    ),
    ("nha503", "06 FFFD FFFF 0004 082A 0000 0000 0000 8888 01 0000 47", _AIR | {"low_flow": True}),
    (
        "mq550",
        "06 00FC 000E 026A 0002 0000 0000 0060 03DC",
        {"hc_ppm": 252, "co_pct": 0.14, "co2_pct": 6.18, "o2_pct": 0.02, "lambda": 0.96},
    ),
    ("mq550", "06 002D 000C 05AA 0028 0078 09C4 0065 10B2", _GAS | {"lambda": 1.01}),
    ("nht6", "A5 00FA 0043 0960 0166 4E", _LIVE),
    ("nht6", "A6 01F4 00A1 1068 4C", _PEAK),
    ("mqy200", "A6 00FA 0043 0960 0166 4D", _LIVE),
    ("mqy200", "A9 01F4 00A1 1068 49", _PEAK),
]
FRAMES = [(device, bytes.fromhex(text), says) for device, text, says in _HEX]
