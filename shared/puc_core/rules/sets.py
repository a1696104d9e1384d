"""Every rule set that ever shipped, so that old records always replay."""

from puc_core.rules import limits_v1, settings_v1, settings_v2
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
ALL = _FIRST + tuple(RuleSet(r.name, 2, r.limits, r.settings + settings_v2.ADDED) for r in _FIRST)
