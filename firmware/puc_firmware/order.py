"""A request for a test, checked field by field: the board does not trust its host."""

from puc_core import rules
from puc_core.plan import EARLIER_TOP_RPM, Plan
from puc_core.vehicle import Vehicle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_PULSES = 16
_LONGEST_TEXT = 64
_LATEST_S = 4_102_444_800  # the year 2100
_WARNINGS = ("laxer_class", "mark_unusual")


class Order:
    """A checked request for a test. Raises ValueError, with the cause, if it makes no sense."""

    def __init__(self, message: "dict[str, Any]") -> None:
        self._message = message
        self.plan = Plan(
            rules.named(message.get("rules", rules.DEFAULT)),
            Vehicle.from_dict(message.get("vehicle")),
            _flag(message, "type_ii", False),
        )
        self.oil_probe = _flag(message, "oil_probe", True)
        self.rpm_source: str = message.get("rpm_source", "pulse")
        if self.rpm_source not in ("pulse", "instrument", "obd"):
            raise ValueError("rpm_source must be pulse, instrument or obd")
        self.mil_line = _flag(message, "mil_line", True)
        pulses = whole(message, "pulses_per_two_revs", 1, _MOST_PULSES)
        self.pulses_per_two_revs = pulses or (2 if self.plan.stroke == 2 else 1)
        # A four-stroke that sparks on every turn. An analyser needs to know, to count its speed.
        self.has_wasted_spark = self.plan.stroke == 4 and self.pulses_per_two_revs == 2

    def header(self) -> "dict[str, Any]":
        """The part of the record's header that comes from the order."""
        message, plan = self._message, self.plan
        warnings = message.get("warnings", [])
        if not isinstance(warnings, list) or any(code not in _WARNINGS for code in warnings):
            raise ValueError("warnings must be a list of: " + ", ".join(_WARNINGS))
        time_s = moment(message, "time_s")
        header = {
            "time_s": time_s,
            "time_source": "unset" if time_s is None else "station",
            "vehicle": plan.vehicle.to_dict(),
            "type_ii": plan.type_ii,
            "rules": {
                "name": plan.rules.name,
                "version": plan.rules.version,
                "sha256": plan.rules.digest(),
            },
            "instrument": {
                "serial": text(message, "instrument_serial"),
                "calibration_due_s": moment(message, "calibration_due_s"),
                "oil_probe": self.oil_probe,
            },
            "tachometer": {
                "source": self.rpm_source,
                "pulses_per_two_revs": self.pulses_per_two_revs,
            },
            "mil_line": self.mil_line,
            "warnings": [code for code in _WARNINGS if code in warnings],
        }
        for name in ("ref", "mark", "operator", "centre", "photo_sha256"):
            header[name] = text(message, name)
        if earlier_top_rpm := whole(message, "earlier_top_rpm", *EARLIER_TOP_RPM):
            header["earlier_top_rpm"] = earlier_top_rpm
        return header


def whole(message: "dict[str, Any]", name: str, low: int, high: int) -> int | None:
    value = message.get(name)
    if value is None or (type(value) is int and low <= value <= high):
        return value
    raise ValueError(f"{name} must be a whole number from {low} to {high}")


def moment(message: "dict[str, Any]", name: str) -> int | None:
    """The field of this name as a time in seconds since 1970, or None if it is missing."""
    return whole(message, name, 0, _LATEST_S)


def text(message: "dict[str, Any]", name: str) -> str:
    value = message.get(name, "")
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        raise ValueError(f"{name} must be text of at most {_LONGEST_TEXT} characters")
    if value != sendable(value):
        raise ValueError(name + " holds half of a surrogate pair: send it as UTF-8")
    return value


def sendable(value: str) -> str:
    """The text with `?` for each half of a surrogate pair, such as half of an escaped emoji.

    Such a half is not UTF-8, and no host could read a frame that held it.
    """
    for letter in value:
        if 0xD800 <= ord(letter) <= 0xDFFF:
            value = value.replace(letter, "?")
    return value


def _flag(message: "dict[str, Any]", name: str, default: bool) -> bool:
    value = message.get(name, default)
    if not isinstance(value, bool):
        raise ValueError(name + " must be true or false")
    return value
