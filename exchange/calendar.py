"""New York time. The host's own time zone never matters."""

from datetime import UTC, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

NEW_YORK: Final = ZoneInfo("America/New_York")
SECOND_NS: Final = 1_000_000_000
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
