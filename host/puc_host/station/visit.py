"""What the station knows of a test and the board does not. It is never sealed or exported."""

import calendar
from dataclasses import dataclass, field
from datetime import date, timedelta


@dataclass(frozen=True)
class Visit:
    """Centre, fee and validity are as they stood that day, so that a reprint is the same paper."""

    owner: str = ""
    mobile: str = ""
    registered: str = ""  # YYYY-MM-DD
    fee_rupees: float = 0
    valid_until: str = ""  # YYYY-MM-DD: the last good day, should the vehicle pass
    centre: dict[str, str] = field(default_factory=dict)  # name, code, address, gstin


def last_valid_day(tested: date, months: int) -> date:
    """The day before the anniversary; the month's last day where it has no such date."""
    year, month = divmod(12 * tested.year + tested.month - 1 + months, 12)
    days = calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, 1) + timedelta(min(tested.day - 2, days - 1))
