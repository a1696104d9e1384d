"""Numbers, chains and seals quick runs as a board would."""

import hashlib
from typing import Any

from puc_core import __version__, record
from puc_hil.quick.simulation import Run

_YEAR_S = 365 * 86_400


class QuickBoard:
    """Makes records of quick runs. Its default key follows from its id, so it is no secret."""

    def __init__(self, board_id: str, key: bytes | None = None, centre: str = "") -> None:
        self.id = board_id
        self.key = key or hashlib.sha256(f"simulated {board_id}".encode()).digest()
        self.key_file = f"{board_id}-{record.key_id(self.key)}.key"  # which holds `key.hex()`
        self.centre = centre
        self.number = 0
        self.previous = record.NO_PREVIOUS

    def header(
        self,
        run: Run,
        mark: str,
        time_s: int,
        calibration_due_s: int | None = None,
        roadside: bool = False,
    ) -> dict[str, Any]:
        """The header of the next record. The due date must agree with the run's `calibrated`."""
        instrument = run.header["instrument"] | {
            "serial": "",
            "calibration_due_s": calibration_due_s or time_s + _YEAR_S,
        }
        if "leak_test" in instrument["abilities"]:
            instrument["leak_test_s"] = time_s - 3600
        header = run.header | {
            "board": self.id,
            "number": self.number + 1,
            "previous": self.previous,
            "simulated": True,
            "firmware": __version__,
            "runtime": "cpython",
            "time_s": time_s,
            "time_source": "board" if roadside else "station",
            "instrument": instrument,
            "ref": "",
            "mark": mark.replace(" ", "") if roadside else mark,
            "operator": "",
            "centre": self.centre,
            "photo_sha256": "",
        }
        return header | ({"roadside": True} if roadside else {})

    def seal(self, header: dict[str, Any], trace: bytes) -> bytes:
        sealed = b"".join(record.seal(self.key, header, [trace]))
        self.number, self.previous = header["number"], hashlib.sha256(sealed).hexdigest()
        return sealed

    def record(self, run: Run, mark: str, time_s: int) -> bytes:
        return self.seal(self.header(run, mark, time_s), run.trace)
