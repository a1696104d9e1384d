"""The latest leak test, span check and filter check, kept on the board where no host sets them."""

import json

from puc_core.link import to_json
from puc_core.outcomes import FAIL, PASS
from puc_firmware import flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_KEPT = ("leak_test", "span_check", "filter_check")


class CheckLog:
    def __init__(self, folder: str) -> None:
        self._path = folder + "/checks"
        try:
            self.latest: dict[str, Any] = json.loads((flash.read(self._path) or b"{}").decode())
        except (OSError, ValueError):
            self.latest = {}  # then the leak test is due, which is the safe side

    def add(self, check: "dict[str, Any]") -> None:
        """Keeps a check that passed or failed. One that was broken off leaves the last standing."""
        if check["kind"] in _KEPT and check["outcome"] in (PASS, FAIL):
            self.latest[check["kind"]] = check
            flash.write(self._path, to_json(self.latest))

    def state(self, smoke: bool, tests_leaks: bool) -> "dict[str, Any]":
        """What a record's header says of the checks.

        A leak test that failed, or was never made, has the time 0.
        """
        state: dict[str, Any] = {}
        if tests_leaks:
            leak = self.latest.get("leak_test")
            state["leak_test_s"] = leak["time_s"] if leak and leak["outcome"] == PASS else 0
            if leak and leak["outcome"] == FAIL:
                state["leak_test_failed"] = True
        span = self.latest.get("filter_check" if smoke else "span_check")
        if span:
            state["span_check_s"] = span["time_s"]
            state["span_check_passed"] = span["outcome"] == PASS
        return state
