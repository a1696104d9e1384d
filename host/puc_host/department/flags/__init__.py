"""Reasons to visit a station. A flag never changes a verdict. See docs/reference/flags.md."""

from puc_host.department.flags.kinds import KINDS
from puc_host.department.flags.review import review_due

__all__ = ["KINDS", "review_due"]
