"""The host's request for a test, checked field by field: the board does not trust its host."""

from puc_core import rules
from puc_core.plan import Plan
from puc_core.vehicle import Vehicle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_PULSES = 16


class Order:
    """Raises ValueError, with the cause, for a request that makes no sense."""

    def __init__(self, message: "dict[str, Any]") -> None:
        self.plan = Plan(
            rules.named(message.get("rules", rules.DEFAULT)),
            Vehicle.from_dict(message.get("vehicle")),
            _flag(message, "type_ii", False),
        )
        self.oil_probe = _flag(message, "oil_probe", True)
        self.rpm_source: str = message.get("rpm_source", "pulse")
        if self.rpm_source not in ("pulse", "instrument"):
            raise ValueError("rpm_source must be pulse or instrument")
        pulses = message.get("pulses_per_two_revs", 2 if self.plan.stroke == 2 else 1)
        if type(pulses) is not int or not 1 <= pulses <= _MOST_PULSES:
            raise ValueError(f"pulses_per_two_revs must be 1 to {_MOST_PULSES}")
        self.pulses_per_two_revs: int = pulses


def _flag(message: "dict[str, Any]", name: str, default: bool) -> bool:
    value = message.get(name, default)
    if not isinstance(value, bool):
        raise ValueError(name + " must be true or false")
    return value
