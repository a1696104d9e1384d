"""Every rule set that ever shipped, so that old records always replay."""

from puc_core.rules import limits_v1, settings_v1, settings_v2
from puc_core.rules.model import RuleSet

DEFAULT = "cmvr-115"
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
ALL = _FIRST + tuple(RuleSet(r.name, 2, r.limits, r.settings + settings_v2.OBD) for r in _FIRST)


def named(name: object) -> RuleSet:
    """The newest version of a rule set."""
    for rules in reversed(ALL):
        if rules.name == name:
            return rules
    raise ValueError(f"unknown rule set: {name}")


def with_digest(digest: str) -> RuleSet:
    for rules in reversed(ALL):  # hashing a set takes a Pico a while, and it needs the newest
        if rules.digest() == digest:
            return rules
    raise ValueError("its rule set is not one that this program knows")
