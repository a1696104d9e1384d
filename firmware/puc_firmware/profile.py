"""What a station leaves with the board for tests that are started from the keys."""

import json

from puc_core.link import to_json
from puc_firmware import flash, overlays
from puc_firmware.order import Order, text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_OPERATORS = 20
_KINDS = ("analyser", "opacimeter")
_FIELDS = ("instrument_serial", "calibration_due_s", "oil_probe", "rpm_source", "rules", "centre")
_ANY_VEHICLE = {"wheels": 4, "fuel": "petrol", "stage": "BS3"}


class Profile:
    def __init__(self, folder: str) -> None:
        self._path = folder + "/profile"
        try:
            self._kept = _shaped(json.loads(flash.read(self._path) or b"{}"))
        except (OSError, ValueError, AttributeError):
            self._kept = _shaped({})

    def operators(self) -> list[str]:
        return list(self._kept["operators"])

    def order(self, smoke: bool) -> "dict[str, Any]":
        return dict(self._kept["opacimeter" if smoke else "analyser"])

    def update(self, message: "dict[str, Any]") -> None:
        """Checks and keeps a station's settings.

        A station sends them at every docking, so flash is written only when they have changed.
        """
        fresh = _shaped(message)
        if fresh != self._kept:
            try:
                for kind in _KINDS:  # this raises what a test would
                    Order(dict(fresh[kind], vehicle=_ANY_VEHICLE)).header()
            finally:
                overlays.drop(overlays.RULES)
            flash.write(self._path, to_json(fresh))
            self._kept = fresh


def _shaped(message: "dict[str, Any]") -> "dict[str, Any]":
    names = message.get("operators", [])
    if not isinstance(names, list) or len(names) > _MOST_OPERATORS:
        raise ValueError(f"operators must be a list of at most {_MOST_OPERATORS} names")
    kept: dict[str, Any] = {"operators": [text({"name": name}, "name") for name in names]}
    for kind in _KINDS:
        given = message.get(kind, {})
        if not isinstance(given, dict):
            raise ValueError(kind + " must be an object")
        kept[kind] = {name: given[name] for name in _FIELDS if name in given}
    return kept
