"""New York time. The host's own time zone never matters."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

NEW_YORK: Final = ZoneInfo("America/New_York")
MILLISECOND_NS: Final = 1_000_000
SECOND_NS: Final = 1_000_000_000
NEVER_NS: Final = (1 << 62) - 1
_FRIDAY: Final = 4
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)


def to_ns(moment: datetime) -> int:
    """Nanoseconds since the epoch. A time with no zone is New York's."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=NEW_YORK)
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1_000


def in_new_york(time_ns: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=time_ns // 1_000)).astimezone(NEW_YORK)


def midnight_before(time_ns: int) -> int:
    return to_ns(in_new_york(time_ns).replace(hour=0, minute=0, second=0, microsecond=0, fold=0))


def at(day: date, time_of_day: time) -> int:
    return to_ns(datetime.combine(day, time_of_day))


def next_at(after_ns: int, time_of_day: time) -> int:
    """The first time after `after_ns` that New York's clocks read `time_of_day`."""
    today = in_new_york(after_ns).date()
    today_ns = at(today, time_of_day)
    return today_ns if today_ns > after_ns else at(today + timedelta(days=1), time_of_day)


def trading_date(end_ns: int) -> date:
    """The date of the last noon before a day ends: the date whose hours that day holds."""
    end = in_new_york(end_ns)
    return end.date() if end.hour >= 12 else end.date() - timedelta(days=1)


def is_weekday(day: date) -> bool:
    return day.weekday() < 5


def closes_early(day: date) -> bool:
    """Rule C15. On a Friday, 3 July or 24 December is itself the holiday."""
    if day.month == 11:
        return day.weekday() == _FRIDAY and 23 <= day.day <= 29  # After the fourth Thursday.
    return (day.month, day.day) in ((7, 3), (12, 24)) and day.weekday() < _FRIDAY
