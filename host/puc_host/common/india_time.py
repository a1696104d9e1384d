"""Days and times in Indian Standard Time, whatever the computer's time zone is."""

from datetime import date, datetime, time, timedelta, timezone

IST = timezone(timedelta(hours=5, minutes=30), "IST")  # India has no summer time
DAY_S = 86_400


def moment(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, IST)


def day_start_s(day: date) -> int:
    return int(datetime.combine(day, time(), IST).timestamp())


def now_s() -> int:
    return int(datetime.now(IST).timestamp())


def today() -> date:
    return moment(now_s()).date()
