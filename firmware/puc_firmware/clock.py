"""Gives each test its time. A clock that is unset or has gone back is recorded, not corrected."""

from puc_firmware import flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from puc_firmware.ports import Board

_DRIFT_S = 120  # between the station's clock and the board's


class Clock:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self._path = board.storage.folder + "/clock"
        try:
            self._last_s = int(flash.read(self._path) or b"0")
        except (OSError, ValueError):
            self._last_s = 0

    def is_behind(self, time_s: int) -> bool:
        return time_s < self._last_s - _DRIFT_S

    def stamp(self, header: "dict[str, Any]") -> None:
        """Puts the time in a header: the station's if the order gave it, else the board's."""
        if header["time_s"] is None:
            header["time_s"] = self._board.time_s()
            if header["time_s"] is None:
                header.update({"last_test_s": self._last_s} if self._last_s else {})
                return
            header["time_source"] = "board"
        if self.is_behind(header["time_s"]):
            header["warnings"].append("clock_went_back")
            header["last_test_s"] = self._last_s

    def remember(self, time_s: int | None) -> None:
        """Keeps a test's time, to compare the next with. Call it once the test has its number.

        A clock that has gone back is thus noted in one record only.
        """
        if time_s is not None:
            self._last_s = time_s
            try:
                flash.write(self._path, str(time_s).encode())
            except OSError:
                pass  # the test has its number, and must go on
