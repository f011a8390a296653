"""UTCTimestamp fields, `YYYYMMDD-HH:MM:SS.sss`, to and from nanoseconds since the epoch."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from time import gmtime
from typing import Final

from gateways.fix.codec.tags import BEFORE_FIX_42

SECOND_NS: Final = 1_000_000_000

# Second 60 is a leap second.
_TIMESTAMP: Final = re.compile(rb"(\d{8}-\d\d:\d\d):([0-5]\d|60)(?:\.(\d{3}|\d{6}|\d{9}))?")


def format_timestamp(time_ns: int) -> bytes:
    """To the millisecond, rounded down."""
    return b"%b.%03d" % (_format_second(time_ns // SECOND_NS), time_ns // 1_000_000 % 1000)


def format_for_version(time_ns: int, begin_string: bytes) -> bytes:
    """As precisely as that version of FIX allows, rounded down."""
    if begin_string in BEFORE_FIX_42:
        return _format_second(time_ns // SECOND_NS)
    return format_timestamp(time_ns)


def parse_timestamp(text: bytes) -> int | None:
    """None unless `text` is a real time with 0, 3, 6 or 9 fractional digits."""
    match = _TIMESTAMP.fullmatch(text)
    if match is None:
        return None
    minute, second, fraction = match.groups(b"")
    minute_ns = _parse_minute(minute)
    if minute_ns is None:
        return None
    return minute_ns + int(second + fraction.ljust(9, b"0"))


@lru_cache(maxsize=16)
def _format_second(second: int) -> bytes:
    return b"%04d%02d%02d-%02d:%02d:%02d" % gmtime(second)[:6]


@lru_cache(maxsize=16)
def _parse_minute(text: bytes) -> int | None:
    year, month, day = int(text[:4]), int(text[4:6]), int(text[6:8])
    try:
        moment = datetime(year, month, day, int(text[9:11]), int(text[12:14]), tzinfo=UTC)
    except ValueError:
        return None
    return int(moment.timestamp()) * SECOND_NS
