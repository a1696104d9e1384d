"""What the station knows of a test and the board does not. It is never sealed or exported."""

import calendar
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from puc_core.vehicle import Vehicle
from puc_host.common import india_time
from puc_host.settings.schema import Settings


@dataclass(frozen=True)
class Visit:
    """The owner's details, and the centre, fee and validity as they stood on the test's day.

    Keeping those makes a reprint the same as the first paper.
    """

    owner: str = ""
    mobile: str = ""
    registered: str = ""  # YYYY-MM-DD
    fee_rupees: float = 0
    valid_until: str = ""  # YYYY-MM-DD: the last good day, should the vehicle pass
    centre: dict[str, str] = field(default_factory=dict)  # name, code, address, gstin


def last_valid_day(tested: date, months: int) -> date:
    """The day before the same date `months` later, or that month's last if it lacks the date."""
    year, month = divmod(12 * tested.year + tested.month - 1 + months, 12)
    days = calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, 1) + timedelta(min(tested.day - 2, days - 1))


def new_visit(settings: Settings, vehicle: Vehicle, time_s: int, **typed: Any) -> Visit:
    """With the fee, validity and centre that the settings give today."""
    fee, validity = settings.fee, settings.validity
    by_size = fee.four_wheeler_rupees if vehicle.wheels == 4 else fee.two_three_wheeler_rupees
    months = validity.bs4_bs6_months if vehicle.stage in ("BS4", "BS6") else validity.months
    return Visit(
        fee_rupees=fee.diesel_rupees if vehicle.fuel == "diesel" else by_size,
        valid_until=last_valid_day(india_time.moment(time_s).date(), months).isoformat(),
        centre=settings.centre.model_dump(),
        **typed,
    )
