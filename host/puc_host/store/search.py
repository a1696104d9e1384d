"""Which records are wanted."""

from dataclasses import dataclass
from datetime import date

from puc_host import marks
from puc_host.india_time import DAY_S, day_start_s


@dataclass(frozen=True)
class Search:
    mark: str | None = None  # as sealed, or as a note corrected it
    first_day: date | None = None
    last_day: date | None = None
    outcome: str | None = None
    id: str | None = None
    ref: str | None = None

    def where(self) -> tuple[str, dict[str, object]]:
        """A condition for SQL and its parameters."""
        # The plus keeps SQLite from walking the whole index of times to find one mark.
        time_s = "time_s" if self.mark is None else "+time_s"
        tests: dict[str, tuple[str, object]] = {
            "mark": (
                "seq IN (SELECT seq FROM records WHERE mark_key = :mark "
                "UNION SELECT record FROM notes WHERE mark_key = :mark)",
                self.mark and marks.search_key(self.mark),
            ),
            "first": (f"{time_s} >= :first", self.first_day and day_start_s(self.first_day)),
            "last": (f"{time_s} < :last", self.last_day and day_start_s(self.last_day) + DAY_S),
            "outcome": ("outcome = :outcome", self.outcome),
            "id": ("id = :id", self.id),
            "ref": ("ref = :ref", self.ref),
        }
        used = {name: test for name, test in tests.items() if test[1] is not None}
        condition = " AND ".join(sql for sql, _ in used.values()) or "1"
        return condition, {name: value for name, (_, value) in used.items()}
