"""Finds a rule set. The sets are imported only when asked for, so a board can let go of them."""

from puc_core.rules.model import RuleSet

DEFAULT = "cmvr-115"
NAMES = (DEFAULT, "tap-115-116")  # so that they can be offered without loading the sets


def every() -> tuple[RuleSet, ...]:
    """The oldest first."""
    from puc_core.rules.sets import ALL

    return ALL


def named(name: object) -> RuleSet:
    """The newest version of a rule set."""
    for rules in reversed(every()):
        if rules.name == name:
            return rules
    raise ValueError(f"unknown rule set: {name}")


def with_digest(digest: str) -> RuleSet:
    for rules in reversed(every()):  # hashing a set takes a Pico a while, and it needs the newest
        if rules.digest() == digest:
            return rules
    raise ValueError("its rule set is not one that this program knows")
