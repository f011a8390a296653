"""Dates and times as vendors and spreadsheets write them. Without a zone they are New York's."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from exchange.day import calendar
from exchange.day.calendar import SECOND_NS
from gateways.parsing.user_input import quote

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = re.compile(
    r"(?:(?P<date>.*?)(?:T|[ ,_:-]+))??"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,12}))?)?"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?\s*(?P<zone>Z|UTC|GMT|E[SD]?T|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_DIGITS = re.compile(r"(?:(?P<date>.+?)[ T_-])??(?P<whole>\d+)(?:[.,](?P<fraction>\d+))?", re.ASCII)
_ZONE_MINUTES = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -300, "EDT": -240}
_EPOCH_DIGITS = (10, 13, 16, 19)
_JITTER_NS = SECOND_NS  # Feeds that were merged are never quite in order.
_MAX_CHARACTERS = 100  # _CLOCK is quadratic in a run of separators.
_EXAMPLE = "write it like 09:30:00.25 or 2016-12-12 09:30:00"


class Moment(NamedTuple):
    """A time of day, and each date that its text could mean: none, or two for 01/02/2016."""

    days: frozenset[date]
    time_ns: int  # Since midnight.


def parse_moment(text: str, date_text: str = "") -> Moment:
    """`date_text` is from a column of its own. Raises ValueError."""
    text = " ".join(text.split())
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(f"{quote(text)} is too long for a time: {_EXAMPLE}")
    if found := _CLOCK.fullmatch(text):
        days = parse_days(found["date"] or date_text)
        hour = int(found["hour"])
        if found["half"]:
            is_pm = found["half"].upper() == "P"
            hour = hour % 12 + 12 * is_pm if 1 <= hour <= 12 else 99
        clock = f"{hour:02d}{found['minute']}{found['second'] or '00'}{found['fraction'] or ''}"
        return _in_new_york(Moment(days, _time_ns(clock, text)), (found["zone"] or "ET").upper())
    if found := _DIGITS.fullmatch(text):
        return _from_digits(found["whole"], found["fraction"] or "", found["date"] or date_text)
    raise ValueError(f"{quote(text)} is not a time: {_EXAMPLE}")


def parse_seconds(text: str, date_text: str = "") -> Moment:
    """Seconds since midnight. Raises ValueError."""
    found = _DIGITS.fullmatch(text)
    if not found or found["date"] or len(found["whole"]) > 5 or int(found["whole"]) >= 86_400:
        raise ValueError(f"{quote(text)} is not a number of seconds since midnight")
    fraction_ns = int((found["fraction"] or "").ljust(9, "0")[:9])
    return Moment(parse_days(date_text), int(found["whole"]) * SECOND_NS + fraction_ns)


@lru_cache(16)
def parse_days(text: str) -> frozenset[date]:
    """Raises ValueError."""
    if not text:
        return frozenset()
    if re.fullmatch("[2-6][0-9]{4}", text):  # A spreadsheet's count of days.
        return frozenset([date(1899, 12, 30) + timedelta(int(text))])
    bare = re.sub(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|[ T]0?0:00(:00(\.0+)?)?$", "", text)
    words = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare.lower()))
    if len(words) == 1 and len(words[0]) == 8:
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    orders = ["ymd"] if words and len(words[0]) == 4 and words[0].isdigit() else ["mdy", "dmy"]
    if "." in bare and all(word.isdigit() for word in words):
        orders = orders[-1:]
    readings = (dict(zip(order, words, strict=False)) for order in orders if len(words) == 3)
    days = frozenset(day for parts in readings if (day := _date(**parts)))
    if not days:
        raise ValueError(f"{quote(text)} is not a date: write it like 2016-12-12")
    return days


def show(time_ns: int) -> str:
    seconds, nanoseconds = divmod(time_ns, SECOND_NS)
    clock = f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    return clock + f".{nanoseconds:09d}".rstrip("0").rstrip(".")


def _date(y: str, m: str, d: str) -> date | None:
    try:
        month = int(m) if m.isdigit() else _MONTHS.index(m[:3]) + 1
        year = int(y) if len(y) != 2 else int(y) + (2000 if int(y) < 80 else 1900)
        return date(year, month, int(d)) if 1900 < year < 2200 else None
    except (ValueError, OverflowError):
        return None


def _from_digits(whole: str, fraction: str, date_text: str) -> Moment:
    """The number of digits tells the form."""
    text = f"{whole}.{fraction}".rstrip(".")
    if len(whole) in _EPOCH_DIGITS:
        seconds, rest = int(whole[:10]), int((whole[10:] + fraction).ljust(9, "0")[:9])
        return _local(datetime.fromtimestamp(seconds, UTC), rest)
    if len(whole) in (14, 17) and whole[:2] in ("19", "20") and not date_text:
        return Moment(parse_days(whole[:8]), _time_ns(whole[8:] + fraction, text))
    if len(whole) in (5, 8) and whole[:5] < "86400":
        raise ValueError(
            f"{quote(text)} could be HHMMSS or a count since midnight: "
            'write it with colons, or name the column "seconds"'
        )
    if len(whole) in (5, 6, 8, 9, 11, 12, 14, 15):  # TAQ's HHMMSS, with or without its first 0.
        clock = whole.zfill(len(whole) + -len(whole) % 3) + fraction
        return Moment(parse_days(date_text), _time_ns(clock, text))
    raise ValueError(f"{quote(text)} is not a time: {_EXAMPLE}")


def _time_ns(clock: str, text: str) -> int:
    """`clock` is HHMMSS and any decimals."""
    hour, minute, second = int(clock[:2]), int(clock[2:4]), int(clock[4:6])
    if hour > 23 or minute > 59 or second > 59:
        raise ValueError(f"{quote(text)} is not a time of day: {_EXAMPLE}")
    return (hour * 3600 + minute * 60 + second) * SECOND_NS + int(clock[6:15].ljust(9, "0"))


def _in_new_york(written: Moment, zone: str) -> Moment:
    if zone == "ET" or (zone in ("EST", "EDT") and not written.days):
        return written
    if len(written.days) != 1:
        raise ValueError(f"a time in {zone} needs a date like 2016-12-12, for daylight saving")
    minutes = _ZONE_MINUTES.get(zone)
    if minutes is None:
        digits = re.sub(r"\D", "", zone)
        minutes = (int(digits[:2]) * 60 + int(digits[2:] or 0)) * (-1 if "-" in zone else 1)
    seconds, rest = divmod(written.time_ns, SECOND_NS)
    midnight = datetime.combine(min(written.days), datetime.min.time(), UTC)
    return _local(midnight + timedelta(seconds=seconds - 60 * minutes), rest)


def _local(moment: datetime, nanoseconds: int) -> Moment:
    local = moment.astimezone(calendar.NEW_YORK)
    seconds = local.hour * 3600 + local.minute * 60 + local.second
    return Moment(frozenset([local.date()]), seconds * SECOND_NS + nanoseconds)


class DayFilter:
    """Keeps the rows of a text file to one day, and in order."""

    def __init__(self, wanted: date | None) -> None:
        self._wanted = wanted
        self._days = frozenset[date]()
        self._latest_ns = 0

    def admits(self, moment: Moment) -> bool:
        """False for another day than the one asked for. Raises ValueError."""
        days = moment.days
        if days and self._wanted is not None:
            if len(days) > 1 and self._wanted in days:
                raise ValueError("the date could be day or month first: write it like 2016-12-12")
            if self._wanted not in days:
                return False
        if days and self._days and not days & self._days:
            raise ValueError("this is of another day than the rows before: choose one with --date")
        if moment.time_ns < self._latest_ns - _JITTER_NS:
            times = f"from {show(self._latest_ns)} to {show(moment.time_ns)}"
            raise ValueError(f"time goes back {times}: sort the file by time, or give one --symbol")
        self._days, self._latest_ns = self._days or days, max(self._latest_ns, moment.time_ns)
        return True
