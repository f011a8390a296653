"""Market-wide circuit breakers: a level 1, 2 or 3 halt of every symbol."""

from typing import Final

from exchange.day import calendar
from exchange.day.state import DayState
from exchange.messages.commands import Clock

_LAST_LEVEL: Final = 3


def ends_ns(level: int, day: DayState) -> int:
    """When a halt of this level that begins now ends; 0 if it lasts the day, or is no halt."""
    if not 0 < level < _LAST_LEVEL:
        return 0
    return day.now_ns + day.rulebook.breaker_halt_minutes * 60 * calendar.SECOND_NS


def bars(level: int, highest_level: int, day: DayState) -> str:
    """Why a breaker of this level cannot halt trading now; empty if it can."""
    if level <= highest_level:
        return f"level {highest_level} has been reached today, and each level trips once a day"
    cutoff = day.rulebook.breaker_cutoff
    is_late = day.clock is not Clock.OPEN and calendar.in_new_york(day.now_ns).time() >= cutoff
    if is_late and level != _LAST_LEVEL:
        return f"levels 1 and 2 do not halt trading from {cutoff:%H:%M}"
    return ""
