"""Every rule set that ever shipped, so that old records always replay."""

from puc_core.rules import limits_v1, settings_v1, settings_v2, settings_v3_gas, settings_v3_smoke
from puc_core.rules.model import RuleSet

_FIRST = (
    RuleSet(
        "cmvr-115",
        1,
        limits_v1.LATER_RULES + limits_v1.AMENDMENT_1,
        settings_v1.COMMON + settings_v1.FLUSH_THEN_MEASURE,
    ),
    RuleSet(
        "tap-115-116", 1, limits_v1.AMENDMENT_1, settings_v1.COMMON + settings_v1.FOUR_THAT_AGREE
    ),
)
_SECOND = tuple(RuleSet(r.name, 2, r.limits, r.settings + settings_v2.ADDED) for r in _FIRST)
_THIRD = tuple(
    RuleSet(
        r.name, 3, r.limits, settings_v3_smoke.revised(r.name, r.settings) + settings_v3_gas.ADDED
    )
    for r in _SECOND
)
ALL = _FIRST + _SECOND + _THIRD
